#!/usr/bin/env bash
# Usage: tests/run.sh BUILD TEST...
# Runs the tests, TEST_JOBS (2) at a time, and shows the output of those that fail. When CI is
# set, a case that skips fails the run too.
set -u
build=$(realpath "$1")
shift
export GRAINBENCH="$build/grainbench" GRAINBENCH_SHARE="$build/share" SOURCE_ROOT="$PWD"
export GRAINBENCH_NO_ADVICE=1 # it adds seconds to every violation; its own tests unset this
export GRAINBENCH_AUDIT=1     # turns on the costly assertions; see bench/base/audit.h
logs=$(mktemp -d)
trap 'rm -rf "$logs"' EXIT

count_cases() { cat /dev/null "$@" | grep -acE '^(\[       OK \]|ok )'; }
skipped_cases() { cat /dev/null "$@" | grep -aE '^(\[  SKIPPED \] [a-z_]|skipped )' | sort -u; }

run_one() {
    local test=$1 log=$logs/log-${1//\//-}
    if timeout 600 "$test" >"$log" 2>&1 </dev/null; then
        printf 'ok    %s (%d cases, %d s)\n' "$test" "$(count_cases "$log")" "$SECONDS"
        mv "$log" "$log.passed"
    else
        printf 'FAIL  %s (status %d)\n' "$test" $? | tee -a "$log"
    fi
}

export logs
export -f count_cases run_one
# shellcheck disable=SC2016 # $1 is the inner shell's
printf '%s\n' "$@" | xargs -d '\n' -n 1 -P "${TEST_JOBS:-2}" bash -c 'run_one "$1"' run_one

shopt -s nullglob
passes=("$logs"/*.passed)
for log in "$logs"/*; do [[ $log == *.passed ]] || cat "$log"; done
passed=$(count_cases "${passes[@]}") failed=$(($# - ${#passes[@]}))
skipped_cases "${passes[@]}"
skipped=$(skipped_cases "${passes[@]}" | wc -l)
echo "$passed passed, $failed failed, $skipped skipped"
[ "$failed" -eq 0 ] && [ "$passed" -gt 0 ] && { [ "$skipped" -eq 0 ] || [ -z "${CI:-}" ]; }
