/* Allocation and sizing for the built-in objects. Most methods have no way to report that memory
 * has run out, so these abort. */
#pragma once

#include <grainbench.h>
#include <stdlib.h>
#include <string.h>

/* Marks the rare branch of a call, to keep it out of the common one's registers and cache lines. */
#define SLOW_PATH static __attribute__((noinline, unused))
#define FAST_PATH static inline __attribute__((always_inline))

static inline void *allocate_node(size_t size) {
    void *node = malloc(size);
    if (!node)
        abort();
    return node;
}

static inline void *resize_array(void *items, size_t count, size_t size) {
    void *resized = realloc(items, count * size);
    if (!resized)
        abort();
    return resized;
}

/* Zeroed, and padded to a multiple of `alignment`. */
static inline void *allocate_aligned(size_t alignment, size_t size) {
    size_t padded = (size + alignment - 1) / alignment * alignment;
    void *memory = aligned_alloc(alignment, padded);
    if (!memory)
        abort();
    return memset(memory, 0, padded);
}

/* Zeroed, and sharing no cache line with another allocation. */
static inline void *allocate_lines(size_t size) {
    return allocate_aligned(GB_CACHE_LINE, size);
}

/* The size of a batch or segment: `most` in a benchmark, and `least` for a client of a few calls,
 * which then reaches the slow paths too. */
static inline size_t scaled_to_capacity(const gb_config *config, size_t least, size_t most) {
    size_t size = config->capacity / 8;
    return size < least ? least : size > most ? most : size;
}

/* The smallest power of two that is at least `least`. */
static inline size_t power_of_two_from(size_t least) {
    size_t power = 1;
    while (power < least)
        power *= 2;
    return power;
}
