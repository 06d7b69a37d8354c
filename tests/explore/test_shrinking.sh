#!/usr/bin/env bash
# Shrinking keeps the failure that was found, and drops all that it does not need.
# shellcheck source=tests/explore/explore.sh
source "$SOURCE_ROOT/tests/explore/explore.sh"

test_a_scenario_keeps_the_parts_that_need_each_other() {
    explore 1 "$plugins/partners.c" --program 'run(3) || run(1) || run(2)'
    shows 'failed assertion under sc: run\(1\) \|\| run\(2\)$'
    shows 'deadlock under sc: run\(1\) \|\| run\(2\)$'
    shows 'crash under sc: run\(1\) \|\| run\(2\)$'
}

test_a_count_is_lowered_and_the_place_is_kept() {
    explore 1 "$plugins/two_faults.c" --program 'repeat 1000 { increment() }; { read() || increment() }'
    has out 'assert(count < 40) failed'
    shows 'program: (repeat 40 \{ increment\(\) \}; \{ read\(\) \}|repeat 39 .*)$'
    shows '\.\.\. 3[0-9] calls of increment'
}

test_no_call_or_thread_is_left_to_drop() {
    explore 1 aba-stack --program \
        'push(1); push(2); { pop(); push(3); pop() || pop(); push(4); pop(); push(5) || push(6); pop() }'
    [ "$(grep -m1 '^ *program: ' out | grep -o '(' | wc -l)" -le 4 ] || fail "four calls are enough"
    lacks out 'ran out of time'
}

run_cases
