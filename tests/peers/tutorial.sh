#!/usr/bin/env bash
# Runs the commands in the last part of docs/start/tutorial.md, which needs Boost, and compares their output.
# shellcheck source=tests/peers/peers.sh
source "$SOURCE_ROOT/tests/peers/peers.sh"
unset GRAINBENCH_NO_ADVICE

# What the page's commands call. The budget allows for load, and the sweep is cut short.
grainbench() {
    case "$1 $2" in
    'refine ring.cpp') expect 1 "$@" --budget 40 ;;
    sweep*) expect 0 "$@" -d 2 --rounds 1 --locks spin --no-model ;;
    *) expect 0 "$@" ;;
    esac
    tr -s ' ' <out >squeezed
}

test_a_header_goes_to_a_verdict_and_a_plot() {
    local line
    cp "$SOURCE_ROOT/docs/examples/ring.cpp" .
    sed -n '/^## Check a library/,$p' "$SOURCE_ROOT/docs/start/tutorial.md" >part
    while read -r -u 3 line; do
        case $line in
        '$ '*) eval "${line#'$ '}" ;;
        '```' | ...) ;;
        *) has squeezed "$line" ;;
        esac
    done 3< <(sed -n '/^\$ /,/^```/p' part | tr -s ' ')
    has results/ring/index.html my-ring
    has results/ring/runs.csv ping-pong
    grep -q my-ring results/ring/*-producer-consumer-throughput.svg || fail "the ring is not plotted"
}

run_cases
