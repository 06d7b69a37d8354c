/* A queue in a ring that doubles when full, and its twin whose dequeue waits for a value. */
#include "refs/queue.h"

#include "refs/mksync.h"
#include "refs/ring.h"

MKSYNC_INLINE gb_value apply(void *state, unsigned method, gb_value value, gb_value unused) {
    (void)unused;
    value_ring *queue = state;
    if (method == QUEUE_ENQUEUE)
        return ring_append(queue, value);
    if (method == QUEUE_DEQUEUE)
        return ring_take_oldest(queue);
    if (method == QUEUE_PEEK)
        return ring_count(queue) ? queue->slots[queue->head & queue->mask] : GB_NONE;
    return ring_count(queue);
}

MKSYNC_INLINE gb_value apply_blocking(void *state, unsigned method, gb_value value,
                                      gb_value unused) {
    gb_value result = apply(state, method, value, unused);
    return method == QUEUE_DEQUEUE && result == GB_NONE ? SEQUENTIAL_BLOCKED : result;
}

MKSYNC_DEFINE(apply);
MKSYNC_DEFINE(apply_blocking);

#define RING_QUEUE                                                                                 \
    .type = "queue", .size = sizeof(value_ring), .save = ring_save, .load = ring_load,             \
    STARTS_WITH_RING

const sequential sequential_queue = {
    .name = "mksync-queue",
    .summary = "a growing ring behind one lock",
    .apply = apply,
    .locked = MKSYNC_CALLS(apply),
    RING_QUEUE,
};
REGISTER_SEQUENTIAL(sequential_queue);

const sequential sequential_blocking_queue = {
    .name = "mksync-blocking-queue",
    .summary = "a growing ring behind one lock; dequeue waits for a value",
    .blocking_methods = 1U << QUEUE_DEQUEUE,
    .apply = apply_blocking,
    .locked = MKSYNC_CALLS(apply_blocking),
    RING_QUEUE,
};
REGISTER_SEQUENTIAL(sequential_blocking_queue);
