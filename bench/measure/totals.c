#include "measure/totals.h"

#include <stdlib.h>

#include "base/memory.h"

double fairness_of(const uint64_t *calls, size_t count) {
    double sum = 0, squares = 0;
    for (size_t i = 0; i < count; i++) {
        sum += (double)calls[i];
        squares += (double)calls[i] * (double)calls[i];
    }
    return squares > 0 ? sum * sum / ((double)count * squares) : NAN;
}

static double seconds_taken(const worker_figures *threads, unsigned count) {
    double nanoseconds = 1;
    for (const worker_figures *thread = threads; thread < threads + count; thread++)
        if (thread->ended)
            nanoseconds = fmax(nanoseconds, (double)(thread->ended - thread->measured->opens));
    return nanoseconds * 1e-9;
}

static void fill_calls(const workload *work, const worker_figures *threads, unsigned count,
                       run_row *row) {
    uint64_t *calls = allocate(count, sizeof *calls), updates = 0;
    row->ops = row->empty_ops = 0;
    for (unsigned i = 0; i < count; i++) {
        calls[i] = threads[i].calls;
        row->ops += (double)threads[i].calls;
        row->empty_ops += (double)threads[i].empty_calls;
        updates += threads[i].effective_updates;
    }
    row->ops_per_sec = row->ops / row->seconds;
    row->successful_ops = row->ops - row->empty_ops;
    row->effective_updates = work->counts_updates ? (double)updates : NAN;
    row->fairness = fairness_of(calls, count);
    free(calls);
}

static void fill_times(const workload *work, const worker_figures *threads, unsigned count,
                       run_row *row) {
    latency_histogram latency = {0};
    double stalled_ns = 0, interrupted_ns = 0, longest_ns = 0;
    for (const worker_figures *thread = threads; thread < threads + count; thread++) {
        latency_merge(&latency, &thread->latency);
        stalled_ns += (double)thread->stalls.stalled_ns;
        interrupted_ns += (double)thread->stalls.interrupted_ns;
        longest_ns = fmax(longest_ns, (double)(work->timed ? thread->longest_recorded_ns
                                                           : thread->stalls.longest_ns));
    }
    row->latency_p50_ns = latency_exceeded_by(&latency, 2);
    row->latency_p99_ns = latency_exceeded_by(&latency, 100);
    row->latency_p999_ns = latency_exceeded_by(&latency, 1000);
    row->latency_max_ns = longest_ns > 0 ? longest_ns : NAN;
    row->stalled_share = fmin(1, stalled_ns * 1e-9 / (row->seconds * count));
    row->interrupted_share = fmin(1, interrupted_ns * 1e-9 / (row->seconds * count));
}

void totals_fill(const workload *work, const worker_figures *threads, unsigned count,
                 double seconds, run_row *row) {
    row->seconds = isnan(seconds) ? seconds_taken(threads, count) : seconds;
    fill_calls(work, threads, count, row);
    fill_times(work, threads, count, row);
}
