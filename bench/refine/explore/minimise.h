#pragma once

#include "refine/explore/search.h"

/* Replaces the witness by one of the same kind with a smaller client, then under sc if that is
 * among `memory_models`, then with the fewest switches. Each search it makes is capped, so a hard
 * case stays as it was. */
bool minimise(const explored_object *subject, unsigned memory_models, counterexample *witness);
