name: Squeeze
description: Proves C array code correct for every length, or shows the input that breaks it.

inputs:
  paths:
    description: The files and folders to check, apart by blanks. Quote one that has blanks.
    default: .
  baseline:
    description: A file from `squeeze check --write-baseline`. Only what is worse than it fails.
    default: ""
  shard:
    description: K/N, for job K of a matrix of N.
    default: 1/1
  arguments:
    description: More options for `squeeze check`, written as the paths are.
    default: ""
  upload:
    description: "Whether to send the results to code scanning, which needs `security-events: write`."
    default: "false"
  program:
    description: An installed `squeeze`. Without one, it is built from this action's source and cached.
    default: ""

outputs:
  status:
    description: The exit status of `squeeze check`.
    value: ${{ steps.check.outputs.status }}
  sarif:
    description: The path of the SARIF log.
    value: ${{ steps.check.outputs.sarif }}

runs:
  using: composite
  steps:
    - id: identify
      shell: bash
      run: '"$GITHUB_ACTION_PATH/scripts/action.sh" identify'
      env:
        PROGRAM: ${{ inputs.program }}

    - id: program
      if: inputs.program == ''
      uses: actions/cache/restore@v4
      with:
        path: ${{ runner.temp }}/squeeze/prefix
        key: squeeze-program-${{ steps.identify.outputs.build }}
    - if: inputs.program == '' && steps.program.outputs.cache-hit != 'true'
      shell: bash
      run: '"$GITHUB_ACTION_PATH/scripts/action.sh" install'
    - if: inputs.program == '' && steps.program.outputs.cache-hit != 'true'
      uses: actions/cache/save@v4
      with:
        path: ${{ runner.temp }}/squeeze/prefix
        key: ${{ steps.program.outputs.cache-primary-key }}

    # A saved cache cannot be changed, so each run saves its own and starts from the latest.
    - id: results
      uses: actions/cache/restore@v4
      with:
        path: ${{ runner.temp }}/squeeze/cache
        key: squeeze-results-${{ steps.identify.outputs.build }}-${{ inputs.shard }}-${{ github.run_id }}-${{ github.run_attempt }}
        restore-keys: squeeze-results-${{ steps.identify.outputs.build }}-${{ inputs.shard }}-
    - id: check
      shell: bash
      run: '"$GITHUB_ACTION_PATH/scripts/action.sh" check'
      env:
        PROGRAM: ${{ inputs.program }}
        PATHS: ${{ inputs.paths }}
        BASELINE: ${{ inputs.baseline }}
        SHARD: ${{ inputs.shard }}
        ARGUMENTS: ${{ inputs.arguments }}
    - uses: actions/cache/save@v4
      with:
        path: ${{ runner.temp }}/squeeze/cache
        key: ${{ steps.results.outputs.cache-primary-key }}

    - if: inputs.upload == 'true' && steps.check.outputs.sarif != ''
      uses: github/codeql-action/upload-sarif@v4
      with:
        sarif_file: ${{ steps.check.outputs.sarif }}
        category: squeeze-${{ inputs.shard }}

    # The job fails only now, so that a failing run's results are saved and uploaded too.
    - shell: bash
      run: exit "$STATUS"
      env:
        STATUS: ${{ steps.check.outputs.status }}
