/* The timed loop of one thread. */
#pragma once

#include <stdatomic.h>

#include "measure/counters.h"
#include "measure/latency.h"
#include "measure/pace.h"
#include "measure/stalls.h"
#include "types/workload.h"

/* Written before the threads start, but for `edges`. */
typedef struct {
    _Alignas(GB_CACHE_LINE) uint64_t begins; /* the warm-up, as now_nanoseconds tells time */
    uint64_t opens, closes;
    pace timing;
    bool oversubscribed;
    atomic_uint edges; /* raised at an end of the window, to cut short the batches under way */
} window;

typedef struct {
    _Alignas(GB_CACHE_LINE) const window *measured;
    uint64_t calls, empty_calls, effective_updates;
    uint64_t ended; /* when its last batch did */
    stall_meter stalls;
    uint64_t longest_recorded_ns; /* on the workload's stopwatch */
    latency_histogram latency;
    thread_counters counters; /* opened by the caller */
} worker_figures;

/* Runs the workload until the window closes, and adds what happened inside it to *figures.
 * The thread's stopwatch goes on adding to them. */
void worker_run(const workload *work, workload_thread *thread, const window *measured,
                worker_figures *figures);
