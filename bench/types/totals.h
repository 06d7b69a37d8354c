/* For workloads that count their calls in `added` and the rest in `scratch`. */
#pragma once

#include <inttypes.h>

#include "types/workload.h"

static inline uint64_t total_added(const workload_thread *threads) {
    return (uint64_t)workload_held(threads);
}

static inline uint64_t total_scratch(const workload_thread *threads, unsigned word) {
    uint64_t total = 0;
    for (unsigned i = 0; i < threads->trial.settings->config.threads; i++)
        total += threads[i].scratch[word];
    return total;
}

/* Reports a scratch word's total as a share of the calls, if there were any. */
static inline void observe_rate(const workload_thread *threads, const char *name, unsigned word,
                                workload_statistic *observed) {
    uint64_t calls = total_added(threads);
    if (calls)
        *observed =
            (workload_statistic){name, (double)total_scratch(threads, word) / (double)calls};
}

/* Whether workload_fresh_value gave it to this thread. */
static inline bool value_is_own(const workload_thread *thread, gb_value value) {
    return (value - 1) % thread->trial.settings->config.threads == thread->thread;
}
