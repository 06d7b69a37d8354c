#!/usr/bin/env bash
# A warning is shrunk, shown and saved like a violation, and ends nothing unless --strict is given.
# shellcheck source=tests/explore/explore.sh
source "$SOURCE_ROOT/tests/explore/explore.sh"

drowsy=("$plugins/drowsy.c" --program 'run(1) || run(2) || run(3)')

test_the_search_goes_on_past_a_warning() {
    explore 0 "${drowsy[@]}" -o kept
    has out 'pass (exhaustive)'
    shows 'warning: lost wake-up under sc: run\(1\) \|\| run\(2\)$'
    shows '^ +> .*times out .*<- ONLY THE TIME-OUT ENDS IT'
    has kept/refine.json 'sleeps until its time-out'
    has kept/drowsy-explore.html 'lost wake-up'
}

test_a_warning_hides_no_violation() {
    explore 1 "${drowsy[@]}" --cflags -DCARELESS
    has out 'violation: failed assertion'
}

test_strict_makes_it_a_violation() {
    explore 1 "${drowsy[@]}" --strict
    shows 'violation: lost wake-up under sc: run\(1\) \|\| run\(2\)$'
    lacks out 'warning: '
    expect 1 refine --strict --replay results/refine/drowsy-explore.replay
    expect 0 refine --replay results/refine/drowsy-explore.replay
    has out 'warning: lost wake-up'
}

run_cases
