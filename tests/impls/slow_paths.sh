#!/usr/bin/env bash
# Clients that take the sound objects where generated ones seldom go, in every schedule under c11.
source tests/support/cli.sh

survives() {
    expect 0 refine "$1" --mode explore --program "$2" --memory c11 --budget 120
    has out 'pass (exhaustive)'
}

test_a_deque_grows_under_a_thief() {
    survives chase-lev-deque 'push(1); { push(2); push(3); pop() || steal(); steal() }'
    survives chase-lev-deque 'push(1); push(2); { pop(); push(3) || steal() || steal() }'
}

test_rings_meet_at_the_wrap() {
    survives spsc-ring \
        'enqueue(1); enqueue(2); dequeue(); dequeue();
        { enqueue(3); enqueue(4); enqueue(5); enqueue(6) || dequeue(); dequeue(); dequeue() }'
    survives vyukov-ring \
        'enqueue(1); { enqueue(2); enqueue(3) || dequeue(); enqueue(4) || dequeue() }'
    survives mpsc-list 'enqueue(1) || enqueue(2) || dequeue(); dequeue()'
}

test_a_close_releases_every_waiter() {
    survives ring-channel 'send(1); send(2); { send(3) || close() || receive() }'
    survives ring-channel 'send(1) || close() || receive(); receive()'
}

test_a_priority_queue_cuts_its_prefix_under_an_insert() {
    survives skiplist-priority-queue \
        'insert(1); insert(2); insert(3); poll(); { poll(); poll() || insert(4) }'
    survives skiplist-priority-queue 'insert(2); { insert(1); peek() || poll() || poll() }'
}

test_a_bucket_splits_and_overflows_under_a_reader() {
    survives bucket-map 'put(1, 1); put(2, 2); { put(3, 3); put(4, 4) || get(1); get(2) }'
    survives bucket-map \
        'put(1, 1); put(2, 2); put(3, 3); { remove(1); put(4, 4) || remove(2); get(3) }'
}

test_a_tree_splits_and_sheds_under_a_reader() {
    survives btree-set 'add(1); add(2); { add(3) || contains(2); count_range(1, 3) }'
    survives btree-set 'add(1); add(2); add(3); { remove(1); add(4) || add(1); contains(3) }'
    # Deepening the tree is too long a call for every schedule to be tried.
    expect 0 refine btree-set --mode explore --memory c11 --budget 4 \
        --program 'add(1); add(2); add(3); add(4); add(5); { add(6) || contains(4) }'
}

run_cases
