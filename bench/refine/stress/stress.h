/* The two halves of the stress mode. Each adds to the coverage, and fills in `result` and returns
 * false if the mode should end there. */
#pragma once

#include "refine/stress/crew.h"

typedef struct {
    uint64_t programs, executions, overlapping;
    uint64_t long_executions, long_calls, longest;
    uint64_t unchecked, not_created;
} stress_coverage;

/* Many executions of many short programs, or of the job's own. */
bool stress_short_programs(const refine_job *job, const crew_places *places, double deadline,
                           stress_coverage *coverage, refine_result *result);

/* Ever longer executions of the required methods, which the monitors can check. */
bool stress_long_executions(const refine_job *job, const crew_places *places, double deadline,
                            stress_coverage *coverage, refine_result *result);
