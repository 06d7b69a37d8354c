/* The two halves of the stress mode. Each adds to the coverage, and fills in `result` and returns
 * false if the mode should end there. */
#pragma once

#include "refine/stress/crew.h"

typedef struct {
    uint64_t programs, runs, overlapping_runs;
    uint64_t long_runs, long_calls, longest;
    uint64_t unchecked, not_created;
} stress_coverage;

/* Many runs of many short programs, or of the job's own. */
bool stress_short_programs(const refine_job *job, const crew_places *places, double deadline,
                           stress_coverage *coverage, refine_result *result);

/* Ever longer runs of the required methods, which the monitors can check. */
bool stress_long_runs(const refine_job *job, const crew_places *places, double deadline,
                      stress_coverage *coverage, refine_result *result);
