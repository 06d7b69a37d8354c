#pragma once

#include "refine/explore/search_plan.h"
#include "refine/mode.h"

/* Shrinks the witness, writes its report to `details`, and saves its replay file and its page.
 * Returns a summary of one line, which the caller frees, or NULL if it did not happen again. */
char *publish_finding(const refine_job *job, const explored_object *subject,
                      counterexample *witness, FILE *details);
