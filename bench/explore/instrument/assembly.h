/* Reads the compiler's assembly output for what its instrumentation leaves out: inline assembly,
 * and a few intrinsics. On x86-64 the everyday forms become calls to the runtime. */
#pragma once

#include <stdio.h>

#include "base/failure.h"
#include "base/words.h"

typedef struct {
    bool needs_x86_order; /* it has x86 assembly that touches memory or is a fence */
    word_list caveats;
} assembly_survey;

/* Adds to the survey. Fails, naming the place, on inline assembly that has no meaning here. */
bool assembly_examine(const char *assembly, assembly_survey *survey, failure *why);

/* The text has been examined; `under_x86` is whether any of the library needs x86's memory model.
 */
void assembly_rewrite(const char *assembly, bool under_x86, FILE *out);
