/* The engine of the cache model: each access costs modelled time and is counted. */
#pragma once

#include "explore/runtime/engine.h"

enum { TICKS_PER_NANOSECOND = 4 };

typedef struct {
    uint64_t accesses, transfers, false_transfers, invalidations, misses, rmws, failed_cas;
} traffic_counts;

extern traffic_counts traffic;

/* `fail` ends the simulation. `watch` is called now and then, so that it can end inside a call. */
void traffic_begin(unsigned threads, unsigned line_size, uint64_t seed,
                   void (*fail)(finding_kind, const char *, const void *), void (*watch)(void));

/* Makes the cache model the active engine. Until then accesses are free and leave the caches cold.
 */
void traffic_engage(void);
