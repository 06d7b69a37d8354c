#!/usr/bin/env bash
# Runs the last part of docs/start/tutorial.md, which needs Boost.
# shellcheck source=tests/docs/pages.sh
source "$SOURCE_ROOT/tests/docs/pages.sh"
unset GRAINBENCH_NO_ADVICE

test_a_header_goes_to_a_verdict_and_a_plot() {
    sed -n '/^## Check a library/,$p' "$SOURCE_ROOT/docs/start/tutorial.md" >page
    PASS_BUDGET=7 run_page page
    has results/ring/index.html my-ring
    has results/ring/runs.csv ping-pong
    grep -q my-ring results/ring/*-producer-consumer-throughput.svg || fail "the ring is not plotted"
}

run_cases
