/* The phase-fair ticket lock of Brandenburg and Anderson (2010). Linearizable and blocking; it
 * allocates nothing after create. Readers and writers take turns, so a reader waits for at most one
 * writer, and writers go in the order they came.
 *
 * Readers count themselves in and out. The writer whose ticket is up sets its bits in the count of
 * arrivals, which stops later readers, and waits until the earlier ones have all left. Consecutive
 * writers set different bits, so a waiting reader notices the end of a turn even if the next has
 * begun. */
#pragma once

#include "impls/lock.h"
#include "impls/memory.h"

enum { WRITER_PHASE = 1, WRITER_PRESENT = 2, WRITER_BITS = 3, ONE_READER = 4 };

typedef struct {
    atomic_uint readers_in, readers_out, writers_in, writers_out;
} phase_fair_lock;

static inline void *phase_fair_create(const gb_config *config) {
    (void)config;
    return allocate_lines(sizeof(phase_fair_lock));
}

static inline void phase_fair_acquire_shared(void *self, unsigned thread) {
    (void)thread;
    phase_fair_lock *lock = self;
    /* Acquire, both: they pair with the clearing of the bits in phase_fair_release. */
    unsigned writer =
        atomic_fetch_add_explicit(&lock->readers_in, ONE_READER, memory_order_acquire) &
        WRITER_BITS;
    unsigned pauses = 0;
    while (writer &&
           (atomic_load_explicit(&lock->readers_in, memory_order_acquire) & WRITER_BITS) == writer)
        wait_longer(&pauses);
}

static inline void phase_fair_release_shared(void *self, unsigned thread) {
    (void)thread;
    /* Release: this reader's reads precede the next writer's writes. */
    atomic_fetch_add_explicit(&((phase_fair_lock *)self)->readers_out, ONE_READER,
                              memory_order_release);
}

static inline void phase_fair_await(atomic_uint *count, unsigned wanted) {
    unsigned pauses = 0;
    /* Acquire: pairs with the release of whoever last counted itself out. */
    while (atomic_load_explicit(count, memory_order_acquire) != wanted)
        wait_longer(&pauses);
}

static inline void phase_fair_acquire(void *self, unsigned thread) {
    (void)thread;
    phase_fair_lock *lock = self;
    unsigned ticket = atomic_fetch_add_explicit(&lock->writers_in, 1, memory_order_relaxed);
    phase_fair_await(&lock->writers_out, ticket);
    unsigned arrived = atomic_fetch_add_explicit(
        &lock->readers_in, WRITER_PRESENT | (ticket & WRITER_PHASE), memory_order_relaxed);
    phase_fair_await(&lock->readers_out, arrived);
}

static inline void phase_fair_release(void *self, unsigned thread) {
    (void)thread;
    phase_fair_lock *lock = self;
    /* Release: publishes this writer's writes to the readers, and below to the next writer. */
    atomic_fetch_and_explicit(&lock->readers_in, ~(unsigned)WRITER_BITS, memory_order_release);
    unsigned served = atomic_load_explicit(&lock->writers_out, memory_order_relaxed);
    atomic_store_explicit(&lock->writers_out, served + 1, memory_order_release);
}
