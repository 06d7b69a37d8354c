#!/usr/bin/env bash
# The commands in the README, the first pages and the guides print what those pages show.
# shellcheck source=tests/docs/pages.sh
source "$SOURCE_ROOT/tests/docs/pages.sh"

docs=$SOURCE_ROOT/docs

test_readme() {
    run_page "$SOURCE_ROOT/README.md"
    has plots/mine/index.html mine
}

test_concepts() { run_page "$docs/start/concepts.md"; }

# The rest needs Boost, and tests/peers/tutorial.sh runs it.
test_tutorial() {
    sed '/^## Check a library/,$d' "$docs/start/tutorial.md" >page
    run_page page
}

test_wrapping() {
    unset GRAINBENCH_NO_ADVICE
    run_page "$docs/guides/wrapping.md"
}

test_counterexamples() { run_page "$docs/guides/counterexamples.md"; }

test_conditions() {
    unset GRAINBENCH_NO_ADVICE
    run_page "$docs/guides/conditions.md"
}

test_benchmarking() { run_page "$docs/guides/benchmarking.md"; }

test_clusters() { run_page "$docs/guides/clusters.md"; }

# is_refused LINE...: a page with these lines in a console block fails.
is_refused() {
    printf '%s\n' '```console' "$@" '```' >page
    ! (run_page page) >log || fail "this passed: $*"
}

test_a_page_that_is_wrong_fails() {
    is_refused '$ grainbench list treiber-stack' 'treiber-stack ... wait-free ...'
    is_refused '$ grainbench list treiber-stack' 'treiber-stack ...' 'name ...'
    is_refused '$ grainbench list treiber-stack # exits 1'
    is_refused '$ grainbench list no-such-stack'
    is_refused ''
}

run_cases
