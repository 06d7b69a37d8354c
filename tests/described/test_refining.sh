#!/usr/bin/env bash
# Objects with their own methods, callers, bounds and waits, in every mode. A run that must fail gets
# a large budget, which it never uses up.
# shellcheck source=tests/support/cli.sh
source "$SOURCE_ROOT/tests/support/cli.sh"
plugins=$SOURCE_ROOT/tests/described/plugins

# passes PLUGIN CFLAGS: in all three modes.
passes() { expect 0 refine "$plugins/$1" --cflags "$2" --mode sequential,stress,explore --budget 1; }
# caught PLUGIN CFLAGS MODE
caught() { expect 1 refine "$plugins/$1" --cflags "$2" --mode "$3" --budget 60; }

test_sound_objects_pass() {
    passes ledger.c ''
    passes ledger.c -DNO_PLAIN
    passes permits.c ''
    passes ring.c -DWAITS
    passes ring.c -DSLOTS=1024
}

test_a_failure_with_four_arguments_is_shrunk_and_replayed() {
    for reference in -DNO_PLAIN ''; do
        caught ledger.c "-DFAULT=PAYS_LATE $reference" explore
        has out "not linearizable"
    done
    expect 1 refine --replay results/refine/ledger-explore-2.replay
    has out "transfer("
}

test_a_method_that_removes_a_key_is_known_without_a_value() {
    passes marks.c -DSOUND
    caught marks.c '' explore
    has out 'repeat 39 { mark('
}

test_a_bounded_object_is_filled_and_taken_round() {
    for slots in 2 1024; do
        caught ring.c "-DSLOTS=$slots -DFAULT=ONE_TOO_MANY" sequential
        caught ring.c "-DSLOTS=$slots -DFAULT=SECOND_LAP" stress
        caught ring.c "-DSLOTS=$slots -DFAULT=PUBLISHES_EARLY" explore
    done
    expect 1 check results/refine/ring-sequential.csv
}

test_one_object_is_kept_going_until_its_index_wraps() {
    expect 1 refine "$plugins/ring.c" --cflags '-DSLOTS=7 -DFAULT=SHORT_INDEX' --mode sequential --budget 3
    has out "on one object"
}

test_waiting_where_the_reference_would_not_is_a_violation() {
    caught permits.c -DFAULTY explore
    has out deadlock
    caught ring.c '-DWAITS -DFAULT=SLEEPS_ON_LAST' explore
}

test_a_program_must_obey_single_caller() {
    expect 2 refine "$plugins/ring.c" --program 'enqueue(1); dequeue() || enqueue(2)'
    has err "may not call enqueue(2)"
    expect 0 refine "$plugins/ring.c" --budget 1 \
        --program 'enqueue(1); { dequeue() || enqueue(2); enqueue(3) }; dequeue()'
    has out "explore     pass (exhaustive)"
}

run_cases
