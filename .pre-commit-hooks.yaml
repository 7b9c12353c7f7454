- id: squeeze
  name: squeeze
  description: Verifies the C files of a commit, with the `squeeze` on the PATH.
  language: system
  entry: squeeze check --quiet --force-exclude
  args: [--allow-unknown]
  types: [c]
  # Squeeze uses every core itself.
  require_serial: true
