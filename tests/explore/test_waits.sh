#!/usr/bin/env bash
# The stand-ins for locks and waits do all that the real ones may, and notice misuse.
# shellcheck source=tests/explore/explore.sh
source "$SOURCE_ROOT/tests/explore/explore.sh"

sleepers=("$plugins/sleepers.c" --program 'run(1) || run(2) || run(3)' --memory sc)

test_waits_used_well() {
    no_alarm "${sleepers[@]}"
    lacks out caveat
}

test_waits_used_badly() {
    explore 1 "${sleepers[@]}" --cflags -DBROKEN
    shows '^0 of [0-9]+ passed'
    found foreign_unlock second_read_unlock -- 'misused lock'
    found barrier -- 'data race'
    found any_waiter_may_wake futex_wakes_only_so_many -- deadlock
    found futex_wakes_spuriously -- 'failed assertion'
}

test_a_wake_up_lost_behind_a_time_out_is_a_warning() {
    expect 0 refine "${sleepers[@]}" --mode explore --budget 0.3 --strict --cflags -DTIMED
    expect 0 refine "${sleepers[@]}" --mode explore --budget 0.3 --strict --cflags '-DTIMED -DPOLLS'
    explore 1 "${sleepers[@]}" --strict --cflags '-DTIMED -DBROKEN'
    shows '^0 of 3 passed'
    shows 'no wake-up came'
}

run_cases
