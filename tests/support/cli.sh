# shellcheck shell=bash
# Sourced by command-line tests. Define functions named test_*, then call run_cases.
# Each runs in an empty folder of its own and stops at the first failed expectation.
set -u

fail() {
    printf 'FAILED: %s\n--- stdout\n%s\n--- stderr\n%s\n' "$*" "$(cat out 2>&1)" "$(cat err 2>&1)"
    exit 1
}

# skip REASON: ends the case, which is then counted as skipped. In CI that is a failure.
skip() {
    echo "$*" >"$skip_reason"
    exit 0
}

# expect STATUS ARGUMENT...: runs grainbench, leaving its output in the files `out` and `err`.
expect() {
    local wanted=$1 status=0
    shift
    "$GRAINBENCH" "$@" >out 2>err || status=$?
    [ "$status" -eq "$wanted" ] || fail "grainbench $* exited $status, not $wanted"
}

# has FILE TEXT, lacks FILE TEXT: the text is literal.
has() { grep -qF -- "$2" "$1" || fail "$1 lacks: $2"; }
lacks() { ! grep -qF -- "$2" "$1" || fail "$1 has: $2"; }

command_names() { "$GRAINBENCH" --help | sed -nE '/^Commands:$/,/^$/ s/^  ([a-z-]+) .*/\1/p'; }

# compile_strictly c|c++ ARGUMENT...: as a demanding user would compile a plug-in.
compile_strictly() {
    local compiler
    read -ra compiler <<<"${CC:-cc} -std=c11"
    [ "$1" = c ] || read -ra compiler <<<"${CXX:-c++} -std=c++20"
    "${compiler[@]}" -Wall -Wextra -Werror -pedantic -I"$GRAINBENCH_SHARE/include" -x "$@"
}

# make_here ARGUMENT...: the project's make with ./build as BUILD, whatever make runs the tests.
make_here() {
    env -u MAKEFLAGS -u MAKELEVEL -u SANITIZE make -C "$SOURCE_ROOT" BUILD="$PWD/build" "$@"
}

run_cases() {
    local name folder status failures=0
    for name in $(compgen -A function test_); do
        folder=$(mktemp -d)
        skip_reason=$folder/.skipped
        (
            set -e
            cd "$folder"
            "$name"
        )
        status=$?
        if [ "$status" -ne 0 ]; then
            echo "not ok $name" && failures=1
        elif [ -e "$skip_reason" ]; then
            echo "skipped $name: $(cat "$skip_reason")"
        else
            echo "ok $name"
        fi
        rm -rf "$folder"
    done
    return "$failures"
}
