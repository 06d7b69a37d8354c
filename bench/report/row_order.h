/* The order that puts the rows of a panel, of a series and of a point side by side. */
#pragma once

#include "measure/row.h"

typedef enum { SERIES_OURS, SERIES_PEER, SERIES_LOCK } series_kind;

series_kind row_kind(const run_row *row);
/* Whether a lock's row is of its group's reference, and not of a second one. */
bool row_is_own_reference(const run_row *row);

/* Each refines the one before; 0 means the same workload, task, panel, series, or round of one
 * point. */
int workload_order(const run_row *left, const run_row *right); /* whatever the offered load */
int task_order(const run_row *left, const run_row *right);     /* whatever the machine */
int panel_order(const run_row *left, const run_row *right);
int series_order(const run_row *left, const run_row *right);
int row_order(const run_row *left, const run_row *right);

/* The caller frees the array. */
const run_row **rows_sorted(const run_row *rows, size_t count);
