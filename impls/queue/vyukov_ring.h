/* Vyukov's bounded ring for many producers and consumers. It allocates nothing after create.
 *
 * Calls take positions in order, by CAS, and a cell's sequence number says whose turn it is: p for
 * the enqueue at position p, p + 1 for the dequeue, and p + size for the next lap's enqueue. So one
 * call at a time has the cell, and its value is plain memory.
 *
 * A call gives up if its cell is still in another call's hands, so both methods are may-fail. No
 * call waits, but one that stalls with a cell makes the others fail there until it goes on. */
#pragma once

#include <stdatomic.h>

#include "impls/queue/ring_size.h"

/* Set in an end's position, it stops every later claim there. */
#define VYUKOV_STOPPED ((uint64_t)1 << 63)

typedef struct {
    _Atomic uint64_t sequence;
    gb_value value;
} vyukov_cell;

typedef struct {
    uint64_t size;
    _Alignas(GB_CACHE_LINE) _Atomic uint64_t enqueue_position;
    _Alignas(GB_CACHE_LINE) _Atomic uint64_t dequeue_position;
    _Alignas(GB_CACHE_LINE) vyukov_cell cells[];
} vyukov_ring;

static inline void *vyukov_create(const gb_config *config) {
    size_t size = ring_size(config);
    vyukov_ring *ring = allocate_lines(sizeof *ring + size * sizeof *ring->cells);
    ring->size = size;
    for (size_t i = 0; i < size; i++)
        atomic_init(&ring->cells[i].sequence, i);
    return ring;
}

static inline size_t vyukov_bound(void *self) {
    return ((vyukov_ring *)self)->size;
}

/* Takes the next position of `end` if its cell's sequence number is that position plus `lead`. */
static inline vyukov_cell *vyukov_claim(vyukov_ring *ring, _Atomic uint64_t *end, uint64_t lead,
                                        uint64_t *position) {
    *position = atomic_load_explicit(end, memory_order_relaxed);
    for (;;) {
        vyukov_cell *cell = &ring->cells[*position & (ring->size - 1)];
        /* Acquire: pairs with vyukov_hand_on. */
        uint64_t sequence = atomic_load_explicit(&cell->sequence, memory_order_acquire);
        if (sequence < *position + lead)
            return NULL;
        if (sequence > *position + lead)
            *position = atomic_load_explicit(end, memory_order_relaxed);
        else if (atomic_compare_exchange_weak_explicit(end, position, *position + 1,
                                                       memory_order_relaxed, memory_order_relaxed))
            return cell;
    }
}

static inline void vyukov_hand_on(vyukov_cell *cell, uint64_t sequence) {
    /* Release: this call's access to the value precedes that of the cell's next holder. */
    atomic_store_explicit(&cell->sequence, sequence, memory_order_release);
}

static inline bool vyukov_enqueue(void *self, unsigned thread, gb_value value) {
    (void)thread;
    vyukov_ring *ring = self;
    uint64_t position;
    vyukov_cell *cell = vyukov_claim(ring, &ring->enqueue_position, 0, &position);
    if (!cell)
        return false;
    cell->value = value;
    vyukov_hand_on(cell, position + 1);
    return true;
}

static inline gb_value vyukov_dequeue(void *self, unsigned thread) {
    (void)thread;
    vyukov_ring *ring = self;
    uint64_t position;
    vyukov_cell *cell = vyukov_claim(ring, &ring->dequeue_position, 1, &position);
    if (!cell)
        return GB_NONE;
    gb_value value = cell->value;
    vyukov_hand_on(cell, position + ring->size);
    return value;
}

#define VYUKOV_PROMISES                                                                            \
    .condition = "enqueue,dequeue=may-fail", .progress = "lock-free", .bound = vyukov_bound
