/* Verdicts for other programs to read. */
#pragma once

#include "refine/run.h"

typedef struct {
    const refinement *subjects;
    size_t count;
    uint64_t seed;
    unsigned shard_index, shard_count;
} refine_results;

/* Renames an earlier refine.json in the folder. *kept is then the new name, which the
 * caller frees; otherwise NULL. */
bool results_set_aside(const char *folder, char **kept, failure *why);

/* Replaces FOLDER/refine.json in one step, so that a kill leaves a whole file. */
bool results_write_json(const refine_results *results, const char *folder, failure *why);

/* A suite for each object and a case for each mode. */
void results_print_junit(const refine_results *results, FILE *out);
