/* A lock that shares its cache line with the values that calls want next, for line-stack and
 * line-queue. Whoever takes the lock has fetched those values too, so a call usually costs one
 * transfer of a line, where a lock in front of an array costs two or three. The other values lie in
 * a plain array, and move to and from the line several at a time.
 *
 * The lock's word also says where the values are. Its holder keeps that to itself, and writes it
 * back to let go. So a word that says "none" shows an empty object with no call inside, and a
 * thread that polls needs no lock. A waiter pauses only briefly, but the lock is not fair. */
#pragma once

#include "impls/lock.h"
#include "impls/memory.h"

enum { LINE_VALUES = GB_CACHE_LINE / sizeof(gb_value) - 1, LINE_POSITION_BITS = 28 };

/* How many values are in the line and in the array, and where the array's start. */
typedef struct {
    size_t near, far, far_front;
} line_census;

#define LINE_HELD UINT64_MAX
#define LINE_POSITION_MASK (((uint64_t)1 << LINE_POSITION_BITS) - 1)

typedef struct {
    _Alignas(GB_CACHE_LINE) bool found_none; /* its last take did, so the next probably will */
} line_thread;

typedef struct {
    size_t near_size, far_size; /* far_size is a power of two */
    gb_value *far;
    _Alignas(2 * GB_CACHE_LINE) _Atomic uint64_t word;
    gb_value near[LINE_VALUES];
    _Alignas(2 * GB_CACHE_LINE) line_thread threads[];
} hot_line;

static inline void *line_create(const gb_config *config) {
    size_t far_size = power_of_two_from(config->capacity);
    gb_value *far = far_size <= LINE_POSITION_MASK ? malloc(far_size * sizeof *far) : NULL;
    if (!far)
        return NULL;
    hot_line *line =
        allocate_aligned(_Alignof(hot_line), sizeof *line + config->threads * sizeof(line_thread));
    line->near_size = scaled_to_capacity(config, 2, LINE_VALUES);
    line->far_size = far_size;
    line->far = far;
    return line;
}

static inline void line_destroy(void *self) {
    free(((hot_line *)self)->far);
    free(self);
}

static inline line_census line_lock(hot_line *line) {
    uint64_t word;
    unsigned pauses = 0;
    /* Acquire: pairs with line_unlock. */
    while ((word = atomic_exchange_explicit(&line->word, LINE_HELD, memory_order_acquire)) ==
           LINE_HELD) {
        do
            wait_longer(&pauses);
        while (atomic_load_explicit(&line->word, memory_order_relaxed) == LINE_HELD);
    }
    return (line_census){.near = word >> 2 * LINE_POSITION_BITS,
                         .far = word >> LINE_POSITION_BITS & LINE_POSITION_MASK,
                         .far_front = word & LINE_POSITION_MASK};
}

static inline void line_unlock(hot_line *line, line_census now) {
    uint64_t word = ((uint64_t)now.near << LINE_POSITION_BITS | now.far) << LINE_POSITION_BITS;
    /* Release: pairs with line_lock. */
    atomic_store_explicit(&line->word, word | (now.far ? now.far_front : 0), memory_order_release);
}

/* A thread that expects a value does not look first, which would fetch the line twice. */
static inline bool line_is_still_empty(hot_line *line, unsigned thread) {
    /* Stays acquire: pairs with line_unlock. No result depends on it, but a caller that is told
     * "empty" then sees what the takers did before, as it would under the lock. */
    return line->threads[thread].found_none &&
           atomic_load_explicit(&line->word, memory_order_acquire) == 0;
}
