/* The result folder while a sweep is writing to it. */
#pragma once

#include <jansson.h>

#include "base/words.h"
#include "measure/trial.h"
#include "report/runs_writer.h"

typedef struct {
    char *path;
    const word_list *events;
    json_t *meta;
    json_t *earlier_rows; /* a key for each row that was there before */
    runs_writer writer;
} sweep_folder;

/* A name under results/ that nothing has yet. The caller frees it. */
char *sweep_folder_fresh_name(unsigned shard_index, unsigned shard_count);

/* Takes over `meta`. With `resume`, continues the sweep in `path`, provided that it is the one
 * `meta` describes. *out needs sweep_folder_free even after a failure. */
bool sweep_folder_open(const char *path, json_t *meta, const word_list *events, bool resume,
                       sweep_folder *out, failure *why);

bool sweep_folder_has_row(const sweep_folder *folder, const run_row *row);
/* Whether an object is known to be wrong, and not merely to have given no result. */
bool sweep_folder_has_violation(const sweep_folder *folder);

/* Appends the row, or notes the failure in meta.json. */
bool sweep_folder_record(sweep_folder *folder, const trial_result *result, failure *why);
bool sweep_folder_save_meta(const sweep_folder *folder, failure *why);

/* Takes the rows of objects that failed out of runs.csv, and waits for the disk. */
bool sweep_folder_close(sweep_folder *folder, failure *why);
void sweep_folder_free(sweep_folder *folder);
