/* A queue in a ring that doubles when full, and its twin whose dequeue waits for a value. */
#include "refs/queue.h"

#include <stdlib.h>
#include <string.h>

#include "refs/mksync.h"

/* head and tail only grow; masking them finds the slot. */
typedef struct {
    gb_value *slots;
    size_t head, tail, mask;
    size_t bound; /* 0 for none */
} ring_queue;

enum { FIRST_SLOTS = 16 };

static void init(void *state, const gb_config *config) {
    (void)config;
    ring_queue *queue = state;
    queue->slots = sequential_resize(NULL, FIRST_SLOTS, sizeof *queue->slots);
    queue->mask = FIRST_SLOTS - 1;
}

static void adapt(void *state, const sequential *structure, const gb_config *config) {
    (void)config;
    ((ring_queue *)state)->bound = structure->bound;
}

static void release(void *state) {
    free(((ring_queue *)state)->slots);
}

/* With the old ring in both halves, every index finds its value under the wider mask. */
static void grow(ring_queue *queue) {
    size_t slots = queue->mask + 1;
    queue->slots = sequential_resize(queue->slots, 2 * slots, sizeof *queue->slots);
    memcpy(queue->slots + slots, queue->slots, slots * sizeof *queue->slots);
    queue->mask = 2 * slots - 1;
}

MKSYNC_INLINE gb_value apply(void *state, unsigned method, gb_value value, gb_value unused) {
    (void)unused;
    ring_queue *queue = state;
    size_t count = queue->tail - queue->head;
    if (method == QUEUE_ENQUEUE) {
        if (count > queue->bound - 1)
            return false;
        if (count > queue->mask)
            grow(queue);
        queue->slots[queue->tail++ & queue->mask] = value;
        return true;
    }
    if (method == QUEUE_DEQUEUE)
        return count ? queue->slots[queue->head++ & queue->mask] : GB_NONE;
    if (method == QUEUE_PEEK)
        return count ? queue->slots[queue->head & queue->mask] : GB_NONE;
    return count;
}

MKSYNC_INLINE gb_value apply_blocking(void *state, unsigned method, gb_value value,
                                      gb_value unused) {
    gb_value result = apply(state, method, value, unused);
    return method == QUEUE_DEQUEUE && result == GB_NONE ? SEQUENTIAL_BLOCKED : result;
}

static size_t save(const void *state, gb_value *words, size_t room) {
    const ring_queue *queue = state;
    size_t count = queue->tail - queue->head;
    for (size_t i = 0; count <= room && i < count; i++)
        words[i] = queue->slots[(queue->head + i) & queue->mask];
    return count;
}

static void load(void *state, const gb_value *words, size_t count) {
    ring_queue *queue = state;
    queue->head = queue->tail = 0;
    for (size_t i = 0; i < count; i++)
        apply(queue, QUEUE_ENQUEUE, words[i], 0);
}

MKSYNC_DEFINE(apply);
MKSYNC_DEFINE(apply_blocking);

#define RING_QUEUE                                                                                 \
    .type = "queue", .size = sizeof(ring_queue), .init = init, .release = release, .save = save,   \
    .load = load, .adapt = adapt, .takes_bound = true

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
