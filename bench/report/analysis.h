/* Sorts the rows of a result folder into panels, and ranks each. */
#pragma once

#include "report/panel.h"

typedef struct {
    const result_set *results;
    panel *panels;
    series *all_series;
    point *points;
    const run_row **rows;
    size_t panel_count, series_count, point_count;
    bool several_machines;
} analysis;

/* Leaves out rows without a throughput and those of failed objects. `results` must outlive it. */
analysis analyse(const result_set *results);
void analysis_free(analysis *sorted);
