/* Files that record a failure. */
#pragma once

#include "refine/mode.h"

/* Creates NAME-LABEL.EXTENSION in the job's folder, numbered if that name is taken, so nothing is
 * overwritten. The caller closes the file and frees *path. NULL on failure. */
FILE *refine_create_file(const refine_job *job, const char *label, const char *extension,
                         char **path, failure *why);

/* Saves the history as CSV, and writes a line to `details` that says where, or why not. */
void refine_save_history(const refine_job *job, const history *recorded, FILE *details);
