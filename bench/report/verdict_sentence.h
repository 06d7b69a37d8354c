/* The verdicts in words. */
#pragma once

#include <stdio.h>

#include "report/analysis.h"

typedef struct {
    char text[96];
} short_verdict;

/* For one thread count. */
short_verdict verdict_of_point(const point *measured);

/* For one object and workload, over all thread counts. */
void verdict_put_sentence(FILE *out, const series *line);

/* For one object over all its workloads. False, and nothing is written, unless `line` is the
 * object's paced series and there are others. */
bool verdict_put_overall(FILE *out, const analysis *sorted, const series *line);
