/* A ring for one producer and one consumer. Wait-free, with no pause and no batching: a value can
 * be taken as soon as its one store arrives. It allocates nothing after create.
 *
 * A slot holds its value together with the parity of the lap that wrote it. So the consumer needs
 * no index from the producer and never writes a slot, and a value reaches it in one transfer of a
 * cache line. The producer keeps a copy of the consumer's index, and looks again only when that
 * copy says the ring is full. There are twice as many slots as it may hold values, so that even
 * then the two sides work on different lines.
 *
 * Each side may see the other's last call late, so both methods are may-fail.
 *
 * Stays release and acquire: the lap bit alone keeps the values right. The orders publish a
 * client's own data, with a value or with its room, and explored clients have none. */
#pragma once

#include <stdatomic.h>

#include "impls/queue/ring_size.h"

/* Processors prefetch lines in pairs. */
#define SPSC_APART _Alignas(2 * GB_CACHE_LINE)

/* What one side alone touches. `lap` marks the slots of the lap that it is on. */
typedef struct {
    SPSC_APART size_t position;
    size_t mask;
    gb_value lap;
    size_t full_at; /* the producer's only */
} spsc_side;

typedef struct {
    spsc_side producer, consumer;
    SPSC_APART atomic_size_t taken;
    SPSC_APART _Atomic gb_value slots[];
} spsc_ring;

#define SPSC_LAP_BIT ((gb_value)1 << 63)

static inline void *spsc_create(const gb_config *config) {
    size_t size = 2 * ring_size(config);
    spsc_ring *ring =
        allocate_aligned(_Alignof(spsc_ring), sizeof *ring + size * sizeof *ring->slots);
    ring->producer = ring->consumer = (spsc_side){0, size - 1, SPSC_LAP_BIT, size / 2};
    return ring;
}

static inline size_t spsc_bound(void *self) {
    return ((spsc_ring *)self)->producer.mask / 2 + 1;
}

static inline size_t spsc_advance(spsc_side *side, size_t position, size_t mask) {
    side->position = ++position;
    if (__builtin_expect((position & mask) == 0, false))
        side->lap ^= SPSC_LAP_BIT;
    return position;
}

static inline bool spsc_has_room(spsc_ring *ring) {
    spsc_side *mine = &ring->producer;
    if (__builtin_expect(mine->position != mine->full_at, true))
        return true;
    /* Acquire: pairs with spsc_dequeue, which has then read the slots that it gave back. */
    mine->full_at = atomic_load_explicit(&ring->taken, memory_order_acquire) + spsc_bound(ring);
    return mine->position != mine->full_at;
}

static inline void spsc_fill_next(spsc_ring *ring, gb_value value) {
    spsc_side *mine = &ring->producer;
    size_t position = mine->position, mask = mine->mask;
    /* Release: pairs with the load in spsc_dequeue, for whatever the value stands for. */
    atomic_store_explicit(&ring->slots[position & mask], value | mine->lap, memory_order_release);
    spsc_advance(mine, position, mask);
}

static inline bool spsc_enqueue(void *self, unsigned thread, gb_value value) {
    (void)thread;
    if (!spsc_has_room(self))
        return false;
    spsc_fill_next(self, value);
    return true;
}

static inline gb_value spsc_dequeue(void *self, unsigned thread) {
    (void)thread;
    spsc_ring *ring = self;
    spsc_side *mine = &ring->consumer;
    size_t position = mine->position, mask = mine->mask;
    /* Acquire: pairs with spsc_fill_next. */
    gb_value value =
        atomic_load_explicit(&ring->slots[position & mask], memory_order_acquire) ^ mine->lap;
    if (value & SPSC_LAP_BIT)
        return GB_NONE;
    /* Release: pairs with spsc_has_room. */
    atomic_store_explicit(&ring->taken, spsc_advance(mine, position, mask), memory_order_release);
    return value;
}

#define SPSC_PROMISES                                                                              \
    .condition = "enqueue,dequeue=may-fail", .progress = "wait-free",                              \
    .single_caller = "enqueue; dequeue", .bound = spsc_bound
