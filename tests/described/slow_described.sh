#!/usr/bin/env bash
# Advice after a violation, C++, saved histories, and a plain version that never returns.
# shellcheck source=tests/support/cli.sh
source "$SOURCE_ROOT/tests/support/cli.sh"
plugins=$SOURCE_ROOT/tests/described/plugins
unset GRAINBENCH_NO_ADVICE
weak="'-DORDER(weaker)=weaker'"

advised() { expect 1 refine "$plugins/$1" --cflags "$2" --mode explore --budget 60 -o verdicts; }

test_a_textbook_ring_is_told_its_condition() {
    advised ring.c "$weak"
    grep -qE '^ +\.condition = "[a-z,]+=may-fail",$' out || fail "no condition was offered"
    lacks out .single_caller
    local line
    line=$(jq -r '.results[0].advice' verdicts/refine.json)
    expect 0 refine "$plugins/ring.c" --mode explore --budget 1 \
        --cflags "$weak '-DFIELDS=$line .single_caller = \"enqueue; dequeue\"'"
}

test_a_ring_that_declares_nothing_is_told_its_callers() {
    advised ring.c -DFIELDS=
    has out '.single_caller = "enqueue; dequeue",'
    lacks out .condition
}

test_a_race_is_to_be_tolerated_only_if_its_value_is_thrown_away() {
    advised snapshot.c ''
    has out '.tolerate_races = "look",'
    advised snapshot.c -DFAULTY
    lacks out .tolerate_races
}

test_a_broken_object_gets_no_advice() {
    advised ring.c -DFAULT=SECOND_LAP
    lacks out advice
}

test_cpp_with_a_plain_version_on_the_heap() {
    expect 0 refine "$plugins/heap.cpp" --mode sequential,stress,explore --budget 2
    export GRAINBENCH_NO_ADVICE=1
    expect 1 refine "$plugins/heap.cpp" --cflags -DFAULTY --mode explore --budget 60
    expect 1 refine "$plugins/heap.cpp" --cflags -DFAULTY --budget 60
    expect 1 check results/refine/heap-sequential.csv --plugin "$plugins/heap.cpp"
}

test_a_plain_version_that_hangs_is_refused() {
    expect 2 refine "$plugins/ledger.c" --cflags -DFAULT=PLAIN_SPINS
    has err "the plain balance crashed or hung"
}

run_cases
