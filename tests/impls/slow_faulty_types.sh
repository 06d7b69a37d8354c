#!/usr/bin/env bash
# Generated clients, with no hint, find the faults of the restricted objects and the rarer types.
source tests/support/cli.sh

test_each_fault_is_found() {
    local name finding
    while read -r name finding; do
        expect 1 refine "$name" --mode explore --budget 120 </dev/null
        has out "violation: $finding"
    done <<'END'
unfenced-deque not linearizable under c11
misplacing-priority-queue not linearizable under sc
undrained-channel not linearizable under sc
relaxed-reader-lock data race under c11
unfenced-seqlock not linearizable under c11
overrun-ring not may-fail under sc
relaxed-lap-ring data race under c11
forked-list not may-fail under sc
late-put-map not linearizable under sc
scanning-count-set not linearizable under sc
END
}

run_cases
