#!/usr/bin/env bash
# shellcheck source=tests/explore/explore.sh
source "$SOURCE_ROOT/tests/explore/explore.sh"

replays_fail() {
    local file
    for file in results/refine/*.replay; do
        expect 1 refine --replay "$file"
    done
}

test_each_deep_fault_is_found_and_replayed() {
    explore 1 "$plugins/deep_faults.c"
    found late-audit short-version careless-heir overfull-stack -- 'not linearizable'
    found joint-report -- 'data race'
    grep -qE '"program": "repeat 1(499|500) ' results/refine/late-audit-explore.replay ||
        fail "late-audit is not shown at its threshold"
    has results/refine/joint-report-explore.replay '@1'
    has results/refine/short-version-explore.replay '|| repeat 128 {'
    has results/refine/careless-heir-explore.replay 'restart;'
    has results/refine/overfull-stack-explore.replay 'repeat 102'
    replays_fail
}

test_each_false_claim_is_found_and_replayed() {
    explore 1 "$plugins/progress_claims.c"
    found retrying-counter -- 'claims to be wait-free'
    found duelling-counter -- 'claims to be lock-free'
    found barging-lock -- 'claims to be starvation-free'
    replays_fail
    sed 's/"victims": [0-9]*/"victims": 128/' results/refine/barging-lock-explore.replay >bad.replay
    expect 2 refine --replay bad.replay
    has err 'its cycle is malformed'
}

test_a_long_prefix_is_searched_exhaustively() {
    explore 0 two-lock-queue \
        --program 'repeat 3000 { enqueue(101..); dequeue()@1 }; { enqueue(1) || dequeue() }'
    has out 'pass (exhaustive)'
}

test_a_repeat_in_a_thread_is_never_called_exhaustive() {
    no_alarm two-lock-queue --program 'dequeue() || repeat 50 { enqueue(101..) }'
    has out 'pass (sampled)'
}

test_a_long_call_is_left_alone_to_its_end() {
    explore 1 "$plugins/impatient_lock.c" --program 'acquire(); release() || acquire(); release()'
}

test_a_refused_capacity_is_passed_over() {
    expect 0 refine --mode explore --budget 0.6 "$plugins/sizes.c" --cflags '-DACCEPTS=capacity==2'
    has out "no schedule ran the atomic operation at sizes.c:$(grep -n 'never run' "$plugins/sizes.c" | cut -d: -f1)"
    expect 3 refine --mode explore --budget 0.3 "$plugins/sizes.c" --cflags -DACCEPTS=0
    has out 'its create returns NULL'
}

run_cases
