#!/usr/bin/env bash
# The steps of action.yml that run commands. Its inputs arrive in the environment.
set -euo pipefail
home=$RUNNER_TEMP/squeeze

# Names the program for the keys of the caches. A build needs a C library as new as its builder's.
identify() {
    local digest
    if [[ $PROGRAM ]]; then
        local path
        path=$(command -v "$PROGRAM") || { echo "error: there is no program $PROGRAM" >&2; exit 2; }
        digest=$(git hash-object --stdin <"$path")
    else
        cd "$GITHUB_ACTION_PATH"
        digest=$(find Cargo.* core/Cargo.toml core/src server scripts -type f | LC_ALL=C sort |
            tr '\n' '\0' | xargs -0 cat | git hash-object --stdin)
    fi
    echo "build=${ImageOS:-$RUNNER_OS}-$RUNNER_ARCH-$digest" >>"$GITHUB_OUTPUT"
}

install() {
    make -C "$GITHUB_ACTION_PATH" install PREFIX="$home/prefix"
}

check() {
    local words=() word status=0 sarif=$home/results.sarif
    # xargs splits at blanks and heeds quotes as a shell does, but runs nothing that the text holds.
    xargs printf '%s\n' <<<"$ARGUMENTS $PATHS" >"$RUNNER_TEMP/squeeze-words" || exit 2
    while IFS= read -r word; do words+=("$word"); done <"$RUNNER_TEMP/squeeze-words"
    [[ -z $BASELINE ]] || words+=(--baseline "$BASELINE")
    [[ $SHARD == 1/1 ]] || words+=(--shard "$SHARD")

    mkdir -p "$home/cache"
    rm -f "$sarif"
    SQUEEZE_CACHE_DIR=$home/cache CLICOLOR_FORCE=1 \
        "${PROGRAM:-$home/prefix/bin/squeeze}" check --sarif "$sarif" "${words[@]}" || status=$?
    echo "status=$status" >>"$GITHUB_OUTPUT"
    [[ ! -f $sarif ]] || echo "sarif=$sarif" >>"$GITHUB_OUTPUT"
}

"$1"
