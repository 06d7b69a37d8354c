/* Values in a ring that doubles when full: the store of the queue, the deque and the channel. The
 * functions that take a `state` serve as those of a structure that starts with a ring. */
#pragma once

#include <stdlib.h>
#include <string.h>

#include "refs/sequential.h"

enum { RING_FIRST_SLOTS = 16 };

/* Masking head or tail finds its slot. */
typedef struct {
    gb_value *slots;
    size_t head, tail, mask;
    size_t bound; /* 0 for none */
} value_ring;

static inline void ring_init(void *state, const gb_config *config) {
    (void)config;
    value_ring *ring = state;
    ring->slots = sequential_resize(NULL, RING_FIRST_SLOTS, sizeof *ring->slots);
    ring->mask = RING_FIRST_SLOTS - 1;
}

static inline void ring_adapt(void *state, const sequential *structure, const gb_config *config) {
    (void)config;
    ((value_ring *)state)->bound = structure->bound;
}

static inline void ring_release(void *state) {
    free(((value_ring *)state)->slots);
}

static inline size_t ring_count(const value_ring *ring) {
    return ring->tail - ring->head;
}

/* With the old ring in both halves, every index finds its value under the wider mask. */
static __attribute__((noinline, unused)) void ring_grow(value_ring *ring) {
    size_t slots = ring->mask + 1;
    ring->slots = sequential_resize(ring->slots, 2 * slots, sizeof *ring->slots);
    memcpy(ring->slots + slots, ring->slots, slots * sizeof *ring->slots);
    ring->mask = 2 * slots - 1;
}

/* False at the bound. */
static inline bool ring_append(value_ring *ring, gb_value value) {
    if (ring_count(ring) > ring->bound - 1)
        return false;
    if (ring_count(ring) > ring->mask)
        ring_grow(ring);
    ring->slots[ring->tail++ & ring->mask] = value;
    return true;
}

static inline gb_value ring_take_oldest(value_ring *ring) {
    return ring_count(ring) ? ring->slots[ring->head++ & ring->mask] : GB_NONE;
}

static inline size_t ring_save(const void *state, gb_value *words, size_t room) {
    const value_ring *ring = state;
    size_t count = ring_count(ring);
    for (size_t i = 0; count <= room && i < count; i++)
        words[i] = ring->slots[(ring->head + i) & ring->mask];
    return count;
}

static inline void ring_load(void *state, const gb_value *words, size_t count) {
    value_ring *ring = state;
    ring->head = ring->tail = 0;
    for (size_t i = 0; i < count; i++)
        ring_append(ring, words[i]);
}

#define STARTS_WITH_RING                                                                           \
    .init = ring_init, .adapt = ring_adapt, .takes_bound = true, .release = ring_release
