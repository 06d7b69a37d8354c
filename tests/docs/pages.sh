# shellcheck shell=bash
# Sourced by the tests that run the manual. In a ```console block, a line that starts with "$ " is a
# command, which must succeed unless it ends in "# exits N". The lines after it must appear in its
# output in that order, spacing aside, and "..." stands for any text.
# shellcheck source=tests/support/cli.sh
source "$SOURCE_ROOT/tests/support/cli.sh"

# What the pages' commands call. A sweep is cut short, and so is a search that only its budget ends.
# Any other search gets time to spare, so that a busy machine gives the same verdict.
grainbench() {
    case "$wanted_status $*" in
    '0 sweep '*) set -- "$@" --duration 2 --rounds 1 --locks spin --no-model ;;
    *' --replay '*) ;;
    '1 refine '* | *' --program '* | *' --all-clients '*) set -- "$@" --budget 60 ;;
    '0 refine '*) set -- "$@" --budget "${PASS_BUDGET:-2}" ;;
    esac
    "$GRAINBENCH" "$@"
}

console_lines() {
    # shellcheck disable=SC2016 # the backquotes are Markdown's
    sed -n '/^```console$/,/^```$/p' "$1" | sed -e '/^```/d' -e ':join' -e '/\\$/{N;s/\\\n//;b join' -e '}'
}

run_command() {
    local command=${1/#build\/grainbench/grainbench} wanted_status=0 status=0
    [[ ! $command =~ \#\ exits\ ([0-9])$ ]] || wanted_status=${BASH_REMATCH[1]}
    eval "$command" >out 2>&1 || status=$?
    [ "$status" -eq "$wanted_status" ] || fail "$command exited $status"
}

# find_line SHOWN: reads the output, on descriptor 4, up to the line that the page shows.
find_line() {
    local pattern line
    # shellcheck disable=SC2001 # the replacement needs the match
    pattern=$(sed 's/[][\\*?]/\\&/g; s/ *\.\.\. */*/g' <<<"$1")
    while read -r -u 4 line; do
        # shellcheck disable=SC2053 # it is a pattern
        [[ $line != $pattern ]] || return 0
    done
    fail "the page shows a line that the output lacks, or has earlier: $1"
}

# run_page FILE: runs its commands here, among copies of the examples.
run_page() {
    local shown commands=0
    exec 4</dev/null
    cp -R "$SOURCE_ROOT/docs/examples/." .
    while read -r -u 3 shown; do
        case $shown in
        '$ '*)
            run_command "${shown#'$ '}"
            exec 4< <(tr -s ' ' <out)
            commands=$((commands + 1))
            ;;
        '' | ...) ;;
        *) find_line "$shown" ;;
        esac
    done 3< <(console_lines "$1" | tr -s ' ')
    [ "$commands" -gt 0 ] || fail "$1 shows no command"
}
