/* Appends to DIR/runs.csv. A row is in the file, whole, when runs_append returns, or not at all. */
#pragma once

#include <sys/types.h>

#include "base/failure.h"
#include "measure/row.h"

typedef struct {
    char *path;
    int descriptor;
    off_t length; /* of the whole lines written so far */
    size_t column_count, event_count;
} runs_writer;

/* Makes the folder if need be, and refuses one that already has a runs.csv. */
bool runs_create(const char *folder, char *const events[], size_t event_count, runs_writer *out,
                 failure *why);

/* Continues a file, first dropping a torn last line. Refuses one whose columns are neither those
 * that runs_create would write nor the first release's, or that another process is writing. */
bool runs_reopen(const char *folder, char *const events[], size_t event_count, runs_writer *out,
                 failure *why);

bool runs_append(runs_writer *writer, const run_row *row, failure *why);

/* Waits for the disk, and frees the writer whatever the outcome. */
bool runs_close(runs_writer *writer, failure *why);
