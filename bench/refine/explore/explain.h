#pragma once

#include "refine/explore/search_plan.h"

/* As replay files and reports spell them. */
extern const char *const finding_names[FINDING_KINDS];

/* Runs the witness again and, if it fails, writes the report and a one-line *summary, which the
 * caller frees. Returns what the execution found; *fits says whether it followed the whole
 * schedule. `page`, unless it is NULL, gets the report as HTML. */
finding_kind explain(const explored_object *subject, const counterexample *witness, char **summary,
                     bool *fits, FILE *details, FILE *page);
