/* After a violation: what does the object offer instead? */
#pragma once

#include "refine/mode.h"

/* Searches briefly under weaker conditions, restrictions on callers and tolerated races. Returns
 * the strongest such declaration under which nothing was found, a field to a line, or NULL. `job`
 * is the one that failed in the mode `failed_in`. The caller frees the text. */
char *advise(const refine_job *job, const violation_facts *facts);
