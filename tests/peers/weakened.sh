#!/usr/bin/env bash
# The explorer sees into each library: it catches one weakened line in a copy of its header.
# libraries.sh shows that the same objects pass unmodified. --shard picks one object of a file.
# shellcheck source=tests/peers/peers.sh
source "$SOURCE_ROOT/tests/peers/peers.sh"

# weaken HEADER SED_SCRIPT: changes one line of the copy in ./include.
weaken() {
    cp "include/$1" original
    sed -i "$2" "include/$1"
    [ "$(diff original "include/$1" | grep -c '^<')" -eq 1 ] || fail "$2 should change one line of $1"
}

# copy PATH: of a file or folder under /usr/include.
copy() { mkdir -p "include/$(dirname "$1")" && cp -RL "/usr/include/$1" "include/$1"; }

test_readerwriterqueue_without_the_fence_that_publishes_a_value() {
    copy readerwriterqueue
    weaken readerwriterqueue/readerwriterqueue.h '/fence(memory_order_release);/{N;/tailBlock_->tail = /s/fence([a-z_]*);//}'
    explore 1 "$adapters/readerwriterqueue.cpp" --cflags -Iinclude --shard 1/2
    found readerwriter-queue -- 'data race under c11'
}

test_atomic_queue_without_the_check_that_a_slot_is_filled() {
    copy atomic_queue
    weaken atomic_queue/atomic_queue.h '0,/ATOMIC_QUEUE_LIKELY(element != NIL)/s//true/'
    explore 1 "$adapters/atomic_queue.cpp" --cflags -Iinclude --shard 2/2
    found atomic-queue-spsc -- 'not may-fail'
}

test_boost_spsc_queue_with_a_relaxed_read_index() {
    copy boost/lockfree/spsc_queue.hpp
    weaken boost/lockfree/spsc_queue.hpp '/if (next == read_index_.load/s/acquire/relaxed/'
    explore 1 "$adapters/boost.cpp" --cflags -Iinclude --shard 2/3
    found boost-spsc -- 'data race under c11'
}

test_libcuckoo_with_a_relaxed_unlock() {
    copy libcuckoo
    weaken libcuckoo/cuckoohash_map.hh '/lock_.clear(/s/release/relaxed/'
    explore 1 "$adapters/cuckoo.cpp" --cflags -Iinclude
    found cuckoo-map -- 'data race under c11'
}

test_xenium_queue_without_marking_the_slot_that_it_skips() {
    copy xenium
    weaken xenium/ramalhete_queue.hpp 's/exchange(marked_value(nullptr, 1), /load(/'
    explore 1 "$adapters/xenium.cpp" --cflags -Iinclude --shard 3/3
    found xenium-queue -- 'not linearizable'
}

test_dpdk_with_a_relaxed_tail() {
    cp -R "$dpdk" include
    weaken rte_ring_c11_pvt.h '/__atomic_store_n(&ht->tail/s/RELEASE/RELAXED/'
    explore 1 "$adapters/dpdk.c" --cflags "-Iinclude $dpdk_flags" --shard 2/2
    found dpdk-ring-spsc -- 'data race under c11'
}

run_cases
