#pragma once

#include "refine/explore/search_plan.h"

/* Runs it once more. */
finding finding_of_witness(const explored_object *subject, const counterexample *witness);

/* Replaces the witness by one of the same failure, of the same kind at the same place: with a
 * smaller client, then under sc if that is among `memory_models`, then with the fewest switches.
 * False if time ran out while calls were still being dropped. */
bool minimise(const explored_object *subject, unsigned memory_models, counterexample *witness);
