#include "measure/pace.h"

#include <math.h>

#include "measure/statistics.h"

enum { CLOCK_PROBES = 1001, STEP_PROBES = 200, STEPS_PER_PROBE = 20000 };

static uint64_t clock_cost(void) {
    double costs[CLOCK_PROBES];
    for (unsigned i = 0; i < CLOCK_PROBES; i++) {
        uint64_t start = now_nanoseconds();
        costs[i] = (double)(now_nanoseconds() - start);
    }
    return (uint64_t)median_of(costs, CLOCK_PROBES);
}

/* The fastest probe is the one that nothing interrupted. */
static double steps_per_nanosecond(void) {
    double fastest = INFINITY;
    for (unsigned i = 0; i < STEP_PROBES; i++) {
        uint64_t start = now_nanoseconds();
        pace_steps(start, STEPS_PER_PROBE);
        fastest = fmin(fastest, (double)(now_nanoseconds() - start));
    }
    return STEPS_PER_PROBE / fmax(fastest, 1);
}

pace pace_calibrate(uint64_t think_ns) {
    return (pace){clock_cost(), think_ns, steps_per_nanosecond()};
}
