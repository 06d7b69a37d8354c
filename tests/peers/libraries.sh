#!/usr/bin/env bash
# What docs/reference/peers.md says of the unmodified libraries. The explorer and the sequential mode follow a
# seed, so nothing here depends on how real threads happen to meet.
# shellcheck source=tests/peers/peers.sh
source "$SOURCE_ROOT/tests/peers/peers.sh"

test_these_keep_their_promises() {
    local names=(boost-{stack,spsc} readerwriter-{queue,ring} atomic-queue-spsc dpdk-ring-spsc
        xenium-queue cuckoo-map tbb-queue moodycamel-queue absl-{map,btree-set})
    expect 0 refine "${names[@]}" --mode explore --budget 24
    has out "${#names[@]} of ${#names[@]} passed"
}

test_these_keep_them_if_no_load_is_stale() {
    expect 0 refine dpdk-ring xenium-map --mode explore --memory sc --budget 4
}

test_boost_queue_counts_on_a_tag_of_16_bits() {
    expect 1 refine boost-queue --mode explore --memory sc --budget 120
    has out 'not linearizable under sc'
    has out 'repeat 65536'
    has out '<- ABA'
}

test_dpdk_waits_for_the_tail_without_acquiring_it() {
    explore 1 dpdk-ring --program 'enqueue(1) || enqueue(2); dequeue()'
    found dpdk-ring -- 'data race under c11'
    shows 'load.relaxed .*rte_pause.h'
}

test_boost_queue_can_link_to_a_freed_node() {
    explore 1 boost-queue --program 'enqueue(1) || enqueue(2); dequeue()'
    found boost-queue -- '.* under c11'
    shows 'STALE.*queue.hpp'
}

test_xenium_map_unlocks_without_releasing() {
    explore 1 xenium-map --program 'put(1, 1) || put(1, 2) || put(1, 3)'
    found xenium-map -- 'data race under c11'
}

test_xenium_deque_loses_values_until_one_character_is_changed() {
    expect 1 refine xenium-deque --mode sequential --budget 60
    has out 'where the reference gives'
    mkdir include && cp -RL /usr/include/xenium include
    sed -i 's/i % new_mod_mask/i \& new_mod_mask/' include/xenium/detail/growing_circular_array.hpp
    expect 0 refine "$adapters/xenium.cpp" --cflags -Iinclude --shard 1/3 --mode sequential --budget 2
    has out 'xenium-deque against'
}

test_tbb_queue_can_read_an_old_tail() {
    explore 1 tbb-queue --condition linearizable --program 'enqueue(1); { dequeue() || enqueue(2); dequeue() }'
    found tbb-queue -- 'not linearizable under c11'
}

test_atomic_queue_misorders_calls_a_lap_apart() {
    explore 1 atomic-queue --condition may-fail --memory sc --program \
        'capacity=64; repeat 64 { enqueue(1..) }; { dequeue() || repeat 64 { dequeue() } || enqueue(65) }'
    found atomic-queue -- 'not may-fail under sc'
}

test_moodycamel_keeps_no_order_between_producers() {
    expect 1 refine moodycamel-queue --mode sequential --condition linearizable --budget 60
    has out 'violation: dequeue() -> '
}

test_a_library_is_never_passed_off_as_explored() {
    expect 3 refine cds-stack --mode explore
    has out 'not instrumented'
}

run_cases
