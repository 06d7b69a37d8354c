/* Zipf-distributed keys from an array small enough to leave the cache to the object. The cumulative
 * distribution is exact at ZIPF_SLICES points and linear between them. */
#pragma once

#include <stdint.h>

enum { ZIPF_SLICE_BITS = 10, ZIPF_SLICES = 1 << ZIPF_SLICE_BITS, ZIPF_FRACTION_BITS = 16 };

typedef struct {
    uint64_t key_range;
    uint64_t stride;                  /* coprime to the range: spreads the popular keys over it */
    uint64_t bounds[ZIPF_SLICES + 1]; /* ranks, in fixed point, between equally likely slices */
} zipf_slices;

/* The caller frees it. */
zipf_slices *zipf_create(uint64_t key_range, double exponent);

/* Rank 0 is the most popular. */
static inline uint64_t zipf_key_of_rank(const zipf_slices *slices, uint64_t rank) {
    return (rank + 1) * slices->stride % slices->key_range + 1;
}

static inline uint64_t zipf_key(const zipf_slices *slices, uint32_t draw) {
    enum { REST_BITS = 32 - ZIPF_SLICE_BITS };
    const uint64_t *slice = &slices->bounds[draw >> REST_BITS];
    uint64_t within = (slice[1] - slice[0]) / 2 * (draw & ((1U << REST_BITS) - 1));
    return zipf_key_of_rank(slices, (slice[0] + (within >> (REST_BITS - 1))) >> ZIPF_FRACTION_BITS);
}
