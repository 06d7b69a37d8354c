/* The threads' figures, summed up into a row. */
#pragma once

#include "measure/worker.h"

/* `seconds` is the window's length, or NAN if it ended with the last call. */
void totals_fill(const workload *work, const worker_figures *threads, unsigned count,
                 double seconds, run_row *row);

/* Jain's index of the threads' calls: 1 if equal, 1/count if one made them all, NAN if none did. */
double fairness_of(const uint64_t *calls, size_t count);
