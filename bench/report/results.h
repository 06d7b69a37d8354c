/* A result folder, read back: runs.csv, and meta.json and refine.json where it has them. */
#pragma once

#include <jansson.h>

#include "base/failure.h"
#include "base/words.h"
#include "measure/row.h"

typedef struct {
    char *folder;
    bool has_runs; /* false for a folder with only a refine.json */
    run_row *rows; /* in the file's order; no text in them is NULL */
    size_t count, capacity;
    word_list events;
    word_list warnings;
    json_t *meta, *refine; /* NULL if absent */
    json_t *texts;         /* owns what the rows point to */
} result_set;

void results_free(result_set *results);

/* A copy of `text` that lives as long as `results`. */
const char *results_keep(result_set *results, const char *text);
/* Appends a copy of `row`, and of its texts. */
run_row *results_add(result_set *results, const run_row *row);

/* Whether an entry of meta.json's `failures` takes away this row's number. An object that failed
 * anywhere loses all its rows; a lock, or an object whose create declined, loses only those of that
 * workload and thread count. */
bool row_has_failed(const json_t *meta, const run_row *row);
