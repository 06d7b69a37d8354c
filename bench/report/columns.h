/* The columns of runs.csv, described once for the writer, the reader and the plots. */
#pragma once

#include "measure/row.h"

#define RUNS_FILE "runs.csv"
#define EVENT_PREFIX "event:"

typedef enum { CELL_TEXT, CELL_COUNT, CELL_FLAG, CELL_NUMBER } cell_kind;

typedef struct {
    const char *name;
    size_t field; /* its offset in run_row */
    cell_kind kind;
    bool required;
} run_column;

extern const run_column run_columns[];
extern const size_t run_column_count;
enum { FIRST_RELEASE_COLUMNS = 36 };

#define ROW_FIELD(member) offsetof(run_row, member)

static inline size_t event_field(size_t event) {
    return ROW_FIELD(events) + event * sizeof(double);
}

static inline double row_number(const run_row *row, size_t field) {
    return *(const double *)((const char *)row + field);
}

/* A spreadsheet would run such a text as a formula, so the file has an apostrophe before it. */
bool cell_needs_apostrophe(const char *text);
