/* What the clock costs, and think time. Calibrated once, so every object gets the same work. */
#pragma once

#include "base/clock.h"

enum { LONGEST_COUNTED_NS = 2000 }; /* beyond this, a thread watches the clock as it thinks */

typedef struct {
    uint64_t clock_ns; /* between two readings with nothing in between */
    uint64_t think_ns;
    double steps_per_ns;
} pace;

pace pace_calibrate(uint64_t think_ns);

/* Each step waits for the one before, so their speed does not depend on where the code lies. */
static inline uint64_t pace_steps(uint64_t chain, uint64_t steps) {
    for (; steps > 0; steps--) {
        chain = chain * chain + 1;
        __asm__ volatile("" : "+r"(chain));
    }
    return chain;
}

/* Touches no shared memory. Pass back what it returned, so that two waits cannot overlap. */
static inline uint64_t pace_think(const pace *timing, uint64_t nanoseconds, uint64_t chain) {
    if (nanoseconds <= LONGEST_COUNTED_NS)
        return pace_steps(chain, (uint64_t)((double)nanoseconds * timing->steps_per_ns) + 1);
    for (uint64_t end = now_nanoseconds() + nanoseconds; now_nanoseconds() < end;) {
    }
    return chain;
}
