#!/usr/bin/env bash
# The examples behave as docs/start/tutorial.md and docs/guides/counterexamples.md say.
# shellcheck source=tests/explore/explore.sh
source "$SOURCE_ROOT/tests/explore/explore.sh"

examples=$SOURCE_ROOT/docs/examples

# quoted PATTERN: the output has such lines, and so has the tutorial, spacing aside.
quoted() {
    local line
    shows "$1"
    tr -s ' ' <"$SOURCE_ROOT/docs/start/tutorial.md" >page
    while read -r line; do has page "$line"; done < <(grep -E -- "$1" out | tr -s ' ')
}

test_the_first_attempt_frees_too_early() {
    explore 1 "$examples/stack.c"
    quoted 'violation: .* under|stack\.c:[0-9]'
}

test_the_fix_passes() {
    explore 0 "$examples/fixed_stack.c" --program 'push(1); pop() || pop()'
    has out 'pass (exhaustive)'
    quoted 'mksync-stack \(|true; '
}

test_a_release_store_is_too_weak() {
    sed 's/memory_order_seq_cst/memory_order_release/' "$examples/fixed_stack.c" >weak.c
    explore 1 weak.c
    quoted 'violation: .* under|STALE'
    explore 0 weak.c --memory sc --program 'push(1); { pop() || pop() }'
}

test_the_guide_to_counterexamples_shows_a_whole_report() {
    explore 1 lost-update-counter
    sed -n '/^\$ grainbench refine lost-update/,/^```/p' "$SOURCE_ROOT/docs/guides/counterexamples.md" | sed '1d;$d' >shown
    sed '/in a browser: /q' out | diff shown - || fail "the guide shows something else"
}

run_cases
