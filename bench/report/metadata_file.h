/* Reads and joins the metadata.csv files that sweeps of replicated objects leave. */
#pragma once

#include "measure/metadata.h"

typedef struct {
    char *name;
    const object_type *type;
    metadata_point point;
} metadata_row;

/* Start it zeroed. */
typedef struct {
    metadata_row *rows; /* by type, name, replicas and updates, each of those once */
    size_t count, capacity;
} metadata_rows;

/* Adds the rows of FOLDER/metadata.csv, if there is one. */
bool metadata_read(const char *folder, metadata_rows *all, failure *why);
void metadata_rows_free(metadata_rows *all);

/* Writes OUT/metadata.csv if any of the folders has one. */
bool metadata_merge(char *const folders[], size_t count, const char *out, failure *why);
