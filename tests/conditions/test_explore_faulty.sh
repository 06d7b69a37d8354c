#!/usr/bin/env bash
# Each condition catches an object that breaks it, on a client chosen to show the bug.
# shellcheck source=tests/support/cli.sh
source "$SOURCE_ROOT/tests/support/cli.sh"

# explore STATUS OBJECT PROGRAM [OPTION...]; the budget only has to outlast a loaded machine.
explore() { expect "$1" refine "$2" --mode explore --budget 240 --program "$3" "${@:4}"; }

# needs_its_claim OBJECT PROGRAM
needs_its_claim() {
    explore 0 "$1" "$2"
    explore 1 "$1" "$2" --condition linearizable
}

test_may_fail() {
    explore 1 stale-hint-queue '{ dequeue() || enqueue(1) }; dequeue()'
    has out 'violation: not may-fail'
}

test_per_key() {
    explore 0 shared-word-set 'add(1); contains(64) || add(64); contains(1)' --memory c11
    explore 1 shared-word-set 'add(1); contains(64) || add(64); contains(1)' --memory c11 \
        --condition linearizable
    explore 1 shared-word-set '{ add(1) || remove(2) }; contains(1)'
    has out 'violation: not per-key'
}

test_per_producer() {
    needs_its_claim spilling-queue '{ enqueue(1) || enqueue(2); enqueue(3) }; dequeue()'
    explore 1 spilling-queue '{ enqueue(1); enqueue(2); enqueue(3) || dequeue() }; dequeue(); dequeue(); dequeue()'
    has out 'violation: not per-producer'
}

run_cases
