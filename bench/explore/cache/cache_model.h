/* Cache-line traffic without hardware counters: a workload on the instrumented build, through a
 * MESI model, for any number of threads. The same job always gives the same figures. */
#pragma once

#include "explore/cache/hot_lines.h"
#include "types/workload.h"

enum { MOST_MODELLED_THREADS = 128 };

typedef struct {
    const object *target;
    const workload *work;
    workload_settings settings;
    uint64_t think_ns;
    unsigned line_bytes; /* a power of two */
    bool wants_hot_lines;
} cache_job;

/* Per call. */
typedef struct {
    double transfers, false_transfers, invalidations, misses, rmws, failed_cas;
    double nanoseconds; /* modelled time over the calls of all threads */
    hot_line hottest[HOT_LINES];
    unsigned hot_count;
} cache_figures;

/* Runs in a child process. */
bool cache_model(const cache_job *job, cache_figures *out, failure *why);
