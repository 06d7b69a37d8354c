/* Egorushkin's atomic_queue: a ring of atomic words, of at least 64. A call claims an index and
 * then waits for that slot to be empty or full. */
#include <atomic_queue/atomic_queue.h>

#include <algorithm>

#include "peer.hpp"

namespace {

template <bool OneProducerAndConsumer>
struct ring {
    atomic_queue::AtomicQueueB<gb_value, std::allocator<gb_value>, GB_NONE, true, false,
                               OneProducerAndConsumer>
        values;

    explicit ring(const gb_config &config)
        : values(static_cast<unsigned>(std::min<size_t>(config.capacity, 1U << 30))) {}

    size_t bound() const {
        return values.capacity();
    }

    bool push(unsigned, gb_value value) {
        return values.try_push(value);
    }

    gb_value pop(unsigned) {
        gb_value value;
        return values.try_pop(value) ? value : GB_NONE;
    }
};

} // namespace

/* Calls a lap apart share a slot and may use it in either order, so three threads can misorder it.
 */
GB_QUEUE(PEER_QUEUE("atomic-queue", ring<false>), .summary = "atomic_queue's AtomicQueueB",
         .condition = "none", .role = "peer", .bound = peer_bound<ring<false>>);
GB_QUEUE(PEER_QUEUE("atomic-queue-spsc", ring<true>),
         .summary = "atomic_queue's AtomicQueueB, for one producer and one consumer",
         .condition = "may-fail", .role = "peer", .single_caller = "enqueue; dequeue",
         .bound = peer_bound<ring<true>>);
