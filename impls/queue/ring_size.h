/* How many slots the bounded rings have. */
#pragma once

#include "impls/memory.h"

enum { RING_FEWEST_SLOTS = 2, RING_SMALL_CAPACITY = 64 };

/* A power of two: room for the capacity in a benchmark, and so few for a client of a few calls that
 * it fills the ring and goes round it. */
static inline size_t ring_size(const gb_config *config) {
    return config->capacity < RING_SMALL_CAPACITY ? RING_FEWEST_SLOTS
                                                  : power_of_two_from(config->capacity);
}
