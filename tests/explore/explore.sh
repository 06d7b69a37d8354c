# shellcheck shell=bash
# Sourced by the explorer's command-line tests.
# shellcheck source=tests/support/cli.sh
source "$SOURCE_ROOT/tests/support/cli.sh"

# shellcheck disable=SC2034 # for the tests
plugins=$SOURCE_ROOT/tests/explore/plugins

# The compiler is asked, since the tests may be running under an emulator.
on_x86() { [[ $(${CC:-cc} -dumpmachine) == x86_64* ]]; }

# compiler_of gcc|clang: CC if it is of that family, or else one that is, for the same processor.
compiler_of() {
    case $1:${CC:-} in
    gcc:*gcc* | clang:*clang*) echo "$CC" ;;
    gcc:*) echo gcc ;;
    clang:*) echo "clang --target=$(${CC:-cc} -dumpmachine)" ;;
    esac
}

# explore STATUS ARGUMENT...: for a search that ends by itself; the budget only allows for load.
explore() {
    local status=$1
    shift
    expect "$status" refine --mode explore --budget 120 "$@"
}

# no_alarm ARGUMENT...: a loop on the clock has no end of schedules, so this search is cut short.
no_alarm() { expect 0 refine --mode explore --budget 0.15 "$@"; }

# verdicts: writes `NAME: VERDICT` for each object to the file `verdicts`.
verdicts() {
    awk '/^[^ ]+ (against|with no) / { name = $1; sub(/,$/, "", name) } $1 == "explore" { $1 = name ":"; print }' out >verdicts
}

# found NAME... -- FINDING, where FINDING starts the verdict.
found() {
    local finding=${*: -1} name
    verdicts
    for name in "${@:1:$#-2}"; do
        grep -q "^$name: violation: $finding" verdicts || fail "$name has no $finding"
    done
}

# shows REGEX: a row of the report.
shows() { grep -qE -- "$1" out || fail "no row like: $1"; }
