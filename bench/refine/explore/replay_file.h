/* A counterexample as a JSON file. docs/reference/formats.md describes the format. */
#pragma once

#include "refine/explore/search_plan.h"

/* False if the write failed. */
bool replay_file_write(const explored_object *subject, const counterexample *witness, FILE *out);

typedef struct {
    const object *target;
    claim claimed;
    char condition[256];
    unsigned format_version;
    bool strict; /* a warning is a violation; not read from the file */
    counterexample witness;
} stored_failure;

/* Loads the object too: `named` if not NULL, else the one in the file. `cflags` may be NULL. */
bool replay_file_read(const char *path, const object *named, const char *cflags,
                      stored_failure *out, failure *why);
