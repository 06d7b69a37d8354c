# shellcheck shell=bash
# Sourced by the tests of what a compiler or its flags could keep from the explorer.
# shellcheck source=tests/explore/explore.sh
source "$SOURCE_ROOT/tests/explore/explore.sh"

# hidden_code_is_seen FLAGS
hidden_code_is_seen() {
    local search=("$plugins/hidden.c" --program 'increment() || increment()')
    explore 0 "${search[@]}" --cflags "$1"
    lacks out sampled
    explore 1 "${search[@]}" --cflags "$1 -DBROKEN"
    found branch -- 'not linearizable'
    found attribute checked-copy checked-fill builtin-copy string thread-local -- 'data race'
    found builtin-clear lock-set-up lock-taken-down -- 'data race'
    found mapping -- 'use after free'
}
