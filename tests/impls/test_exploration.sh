#!/usr/bin/env bash
# Clients chosen for these objects: the one that shows each faulty object's bug, and some that take
# sound objects down their slow paths.
source tests/support/cli.sh

explore() {
    local status=$1 object=$2 program=$3
    shift 3
    expect "$status" refine "$object" --mode explore --program "$program" "$@"
}

# shows OBJECT PROGRAM FINDING
shows() {
    explore 1 "$1" "$2" --budget 120
    has out "violation: $3"
}

# survives OBJECT PROGRAM [MODEL]: in every schedule.
survives() {
    explore 0 "$1" "$2" --memory "${3:-c11}" --budget 120
    has out 'pass (exhaustive)'
}

test_wrong_results() {
    shows aba-stack 'push(1); { pop() || pop(); push(2) }' 'not linearizable'
    shows stale-tag-stack 'push(1); push(2); { pop(); pop() || pop(); push(3) }' 'not linearizable'
    shows reserved-slot-queue 'enqueue(1) || enqueue(2); dequeue()' 'not linearizable'
    shows one-scan-hw-queue 'enqueue(1); { dequeue() || enqueue(2); dequeue() }' 'not linearizable'
    shows lost-update-counter 'increment() || increment()' 'not linearizable'
}

test_wrong_results_of_restricted_and_ordered_objects() {
    shows overrun-ring 'enqueue(1); enqueue(2); enqueue(3) || dequeue()' 'not may-fail'
    shows forked-list 'enqueue(1) || enqueue(2)' 'not may-fail'
    shows undrained-channel 'send(1); close() || receive()' 'not linearizable'
    shows misplacing-priority-queue 'insert(1) || insert(2)' 'not linearizable'
    shows late-put-map 'put_if_absent(1, 1) || put_if_absent(1, 2)' 'not linearizable'
    shows scanning-count-set 'add(1); { count_range(1, 2) || remove(1); add(2) }' 'not linearizable'
}

# twins FAULTY SOUND PROGRAM FINDING: one order or fence apart, so only c11 tells them apart.
twins() {
    shows "$1" "$3" "$4"
    survives "$1" "$3" sc
    survives "$2" "$3"
}

test_one_missing_order_is_the_difference() {
    twins unfenced-deque chase-lev-deque 'push(1); push(2); { pop() || steal(); steal() }' \
        'not linearizable'
    twins relaxed-lap-ring vyukov-ring 'enqueue(1); enqueue(2); { enqueue(3) || dequeue() }' \
        'data race'
    twins unfenced-seqlock seqlock-register 'write(1) || read()' 'not linearizable'
    twins relaxed-reader-lock phase-fair-lock \
        'acquire(); release() || acquire_shared(); release_shared()' 'data race'
}

test_a_lock_may_be_fair_but_must_share() {
    survives phase-fair-lock 'acquire() || acquire_shared() || acquire_shared()'
    expect 0 new rw-lock unshared.c
    sed -i 's/while (o->writer)/while (o->writer || o->readers)/' unshared.c
    shows unshared.c 'acquire_shared() || acquire_shared()' deadlock
}

test_other_faults() {
    shows leaky-stack 'push(1) || pop()' leak
    shows double-free-stack 'push(1); pop() || pop()' double
    shows lagging-tail-queue 'enqueue(1) || enqueue(2)' 'broken invariant'
    shows deadlock-counter 'increment() || read()' deadlock
    shows livelock-counter 'increment() || increment()' livelock
    shows false-lock-free-counter 'increment() || increment()' 'claims to be lock-free but is not'
}

test_ordering_bugs_show_only_under_c11() {
    shows missing-release-stack 'push(1) || pop()' 'data race'
    survives missing-release-stack 'push(1) || pop()' sc
    shows missing-fence-counter 'increment() || increment()' 'not linearizable'
    survives missing-fence-counter 'increment() || increment()' sc
}

test_size_sees_a_dequeue_that_an_empty_one_puts_first() {
    explore 0 ms-queue 'enqueue(1); { dequeue() || enqueue(2); size() || dequeue() }' \
        --memory c11 --budget 3
}

test_slow_paths() {
    survives faa-queue 'enqueue(1); enqueue(2); { enqueue(3); dequeue(); dequeue() || dequeue() }'
    survives backoff-stack 'push(1); push(2); push(3); { pop(); pop() || push(4); push(5) }'
    survives bucket-map 'put(1, 1); { put(2, 2) || remove(1); get(2) }'
    survives skiplist 'add(1) || remove(1); add(1)'
}

run_cases
