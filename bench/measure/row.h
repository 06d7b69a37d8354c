/* A run: the row of runs.csv that records one trial. A number that was not measured is NAN, and a
 * text is NULL or empty. The row owns nothing it points to. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

enum { MAX_EVENTS = 16 }; /* named with --events */

/* Per call, from the cache model. */
typedef struct {
    double transfers, invalidations, misses, rmws, failed_cas;
} modelled_traffic;

typedef struct {
    const char *impl, *role;
    const char *lock; /* references only */
    const char *type, *workload;
    unsigned threads;
    unsigned round; /* from 1 */
    double ops, seconds, ops_per_sec;
    const char *reference, *condition, *machine;
    bool oversubscribed;
    double think_ns;
    double successful_ops, empty_ops;
    double fairness;
    double latency_p50_ns, latency_p99_ns, latency_p999_ns;
    double peak_memory_kib;
    double handover_ns;
    double cycles_per_op, instructions_per_op, l1d_misses_per_op, llc_misses_per_op;
    double context_switches_per_op;
    double multiplexed; /* 1 if a counter was scaled, 0 if none was, NAN if nothing was counted */
    const char *statistic;
    double statistic_value;
    modelled_traffic modelled;
    double stalled_share, interrupted_share, latency_max_ns;
    double effective_updates;
    double offered_per_sec; /* scheduled workloads only */
    double remote_fills_per_op;
    double events[MAX_EVENTS]; /* per call, in the order of the sweep's event names */
} run_row;

static inline run_row run_row_unmeasured(void) {
    run_row row = {0};
    row.ops = row.seconds = row.ops_per_sec = row.think_ns = NAN;
    row.successful_ops = row.empty_ops = row.fairness = NAN;
    row.latency_p50_ns = row.latency_p99_ns = row.latency_p999_ns = NAN;
    row.peak_memory_kib = row.handover_ns = NAN;
    row.cycles_per_op = row.instructions_per_op = NAN;
    row.l1d_misses_per_op = row.llc_misses_per_op = row.context_switches_per_op = NAN;
    row.multiplexed = row.statistic_value = NAN;
    row.stalled_share = row.interrupted_share = row.latency_max_ns = NAN;
    row.effective_updates = row.offered_per_sec = row.remote_fills_per_op = NAN;
    row.modelled = (modelled_traffic){NAN, NAN, NAN, NAN, NAN};
    for (size_t i = 0; i < MAX_EVENTS; i++)
        row.events[i] = NAN;
    return row;
}
