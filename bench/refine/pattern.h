/* Which patterns are worth repeating on an object. */
#pragma once

#include "refine/builder.h"

enum { MOST_PATTERNS = 12 };

/* Those that the target allows and its reference never waits in, the most telling first. Returns
 * how many. */
unsigned patterns_for(const object *target, pattern out[MOST_PATTERNS]);

/* By how many values a round raises what is held. */
int pattern_growth(const object_type *type, const pattern *repeated);
