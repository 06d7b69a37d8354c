/* How many values the bounded rings hold. */
#pragma once

#include "impls/memory.h"

enum { RING_SMALLEST = 2, RING_SMALL_CAPACITY = 64 };

/* A power of two: room for the capacity in a benchmark, and so few for a client of a few calls that
 * it fills the ring and goes round it. */
static inline size_t ring_size(const gb_config *config) {
    return config->capacity < RING_SMALL_CAPACITY ? RING_SMALLEST
                                                  : power_of_two_from(config->capacity);
}
