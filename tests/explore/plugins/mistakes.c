/* Counters that return the right numbers, so that only the explorer's other checks can object. */
#include <assert.h>
#include <string.h>

#include "counters.h"

enum { POOL_SIZE = 1 << 16, BUFFER_SIZE = 48, ALIGNMENT = 256 };

typedef struct {
    _Atomic gb_value count, finished, tickets[MOST_THREADS];
    atomic_int inside, wants[MOST_THREADS];
    gb_value *_Atomic block;
    volatile int ready;
    gb_value expected_counts[MOST_THREADS];
    int expected_flags[MOST_THREADS];
    char buffers[MOST_THREADS][BUFFER_SIZE];
    pthread_mutex_t locks[2];
} state;
ZEROED(state);

/* The body may use `mine`, the count that the call will return. */
#define AFTER_COUNTING(name, ...)                                                                  \
    static void name##_body(state *self, unsigned thread, gb_value mine);                          \
    INCREMENT(name, state) {                                                                       \
        gb_value mine = self->count++;                                                             \
        name##_body(self, thread, mine);                                                           \
        self->finished++;                                                                          \
        return mine;                                                                               \
    }                                                                                              \
    COUNTER(#name, state, .increment = (name), __VA_ARGS__);                                       \
    static void name##_body(__attribute__((unused)) state *self,                                   \
                            __attribute__((unused)) unsigned thread,                               \
                            __attribute__((unused)) gb_value mine)

static bool overlaps_earlier_call(state *self, gb_value mine) {
    return self->finished < mine;
}

AFTER_COUNTING(memset_race, ) {
    memset(self->buffers[RIGHT_OR(thread, 0)], 1, BUFFER_SIZE);
}

AFTER_COUNTING(memcpy_race, ) {
    memcpy(self->buffers[thread], self->buffers[RIGHT_OR(MOST_THREADS - 1, thread ^ 1)],
           BUFFER_SIZE);
}

/* A compare-and-swap that fails writes what it found to plain memory. */
AFTER_COUNTING(expected_word_race, ) {
    gb_value *expected = &self->expected_counts[RIGHT_OR(thread, 0)];
    self->tickets[thread] = mine + 1;
    atomic_compare_exchange_strong(&self->tickets[thread], expected, 0);
}

AFTER_COUNTING(expected_int_race, ) {
    int *expected = &self->expected_flags[RIGHT_OR(thread, 0)];
    self->wants[thread] = (int)mine + 1;
    atomic_compare_exchange_strong(&self->wants[thread], expected, 0);
}

static gb_value pool[POOL_SIZE];
AFTER_COUNTING(static_pool, ) {
    pool[RIGHT_OR(mine + 1, 1) * 4099 % POOL_SIZE]++;
}

AFTER_COUNTING(aligned, ) {
    char *block = aligned_alloc(ALIGNMENT, ALIGNMENT);
    assert((uintptr_t)block % ALIGNMENT == 0);
    block[ALIGNMENT - RIGHT_OR(1, 0)] = 1;
    free(block);
}

// NOLINTBEGIN(clang-analyzer-*): the mistakes are the point
AFTER_COUNTING(use_after_free, ) {
    gb_value *block = malloc(sizeof *block);
    *block = mine;
    self->block = block;
    if (IS_BROKEN)
        free(block);
    if (overlaps_earlier_call(self, mine))
        self->buffers[thread][0] = (char)*block;
    if (!IS_BROKEN)
        free(block);
}

AFTER_COUNTING(double_free, ) {
    free(atomic_exchange(&self->block, malloc(1)));
    gb_value *block = RIGHT_OR(atomic_exchange(&self->block, NULL), atomic_load(&self->block));
    if (IS_BROKEN)
        self->block = NULL;
    free(block);
}

AFTER_COUNTING(leak, ) {
    void *block = malloc(BUFFER_SIZE);
    if (!(IS_BROKEN && overlaps_earlier_call(self, mine)))
        free(block);
}

AFTER_COUNTING(null_pointer, ) {
    if (IS_BROKEN && overlaps_earlier_call(self, mine))
        *self->block = 1;
}

AFTER_COUNTING(division, ) {
    gb_value divisor = RIGHT_OR(3, 1) + self->finished - mine;
#ifndef __x86_64__
    if (!divisor)
        __builtin_trap(); /* aarch64 would give 0 */
#endif
    self->buffers[thread][0] = (char)(100 / divisor);
}
// NOLINTEND(clang-analyzer-*)

AFTER_COUNTING(assertion, ) {
    assert(RIGHT_OR(self->count > mine, self->count == mine + 1));
}

AFTER_COUNTING(lock_order, ) {
    unsigned first = RIGHT_OR(0, thread % 2);
    pthread_mutex_lock(&self->locks[first]);
    pthread_mutex_lock(&self->locks[!first]);
    pthread_mutex_unlock(&self->locks[!first]);
    pthread_mutex_unlock(&self->locks[first]);
}

AFTER_COUNTING(after_you, ) {
    self->wants[thread] = 1;
    while (RIGHT_OR(thread == 1, true) && self->wants[thread ^ 1])
        ;
    self->wants[thread] = 0;
}

AFTER_COUNTING(volatile_flag, ) {
    if (mine == 0)
        RIGHT_OR(self->inside = 1, self->ready = 1);
    while (!RIGHT_OR(self->inside, self->ready))
        ;
}

static const char *one_call_inside(void *object) {
    state *self = object;
    return self->inside > 1 ? "two calls are inside" : NULL;
}

AFTER_COUNTING(invariant, .invariant = one_call_inside) {
    while (!IS_BROKEN && self->finished != mine)
        ;
    self->inside++;
    self->inside--;
}

AFTER_COUNTING(progress, .progress = RIGHT_OR("blocking", "lock-free")) {
    while (self->finished != mine)
        ;
}
