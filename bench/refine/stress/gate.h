/* A count that threads wait for. They spin at first, so that they leave together, and then sleep,
 * so that a thread that shares their CPU can run. */
#pragma once

#include <limits.h>
#include <linux/futex.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <grainbench.h>

#include "base/clock.h"

typedef struct {
    _Alignas(GB_CACHE_LINE) atomic_uint count;
    atomic_uint sleepers;
} gate;

static inline void gate_advance(gate *waited) {
    atomic_fetch_add(&waited->count, 1);
    if (atomic_load(&waited->sleepers))
        syscall(SYS_futex, &waited->count, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
}

/* Returns once the count has reached `wanted`. */
static inline void gate_await(gate *waited, unsigned wanted, uint64_t spin_nanoseconds) {
    uint64_t started = now_nanoseconds();
    for (unsigned spins = 1, seen; (int)((seen = atomic_load(&waited->count)) - wanted) < 0;
         spins++) {
        if (spins % 32 || now_nanoseconds() - started < spin_nanoseconds) {
            gb_pause(1);
            continue;
        }
        atomic_fetch_add(&waited->sleepers, 1);
        syscall(SYS_futex, &waited->count, FUTEX_WAIT_PRIVATE, seen, NULL, NULL, 0);
        atomic_fetch_sub(&waited->sleepers, 1);
    }
}
