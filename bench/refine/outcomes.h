/* What a client can observe: a result for each of its calls. */
#pragma once

#include "refine/program.h"

/* A call that waits for ever, and any call after it, has the result SEQUENTIAL_BLOCKED. */
typedef struct {
    unsigned width; /* results in each outcome */
    size_t count, capacity;
    gb_value *results; /* outcome after outcome, in ascending order */
} outcome_set;

/* Returns whether it was new. */
bool outcome_set_add(outcome_set *outcomes, const gb_value *results);
bool outcome_set_has(const outcome_set *outcomes, const gb_value *results);
void outcome_set_free(outcome_set *outcomes);

/* Everything the target's reference can return, its own choices included: under mkSync each call is
 * one step, so these are the interleavings of whole calls. False if there are too many to list, or
 * the client is long. */
bool reference_outcomes(const object *target, const program *client, outcome_set *out);
