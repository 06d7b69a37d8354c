/* The workload of an object that describes its own methods. */
#pragma once

#include "types/workload.h"

extern const workload *const mix_workloads[]; /* ends with NULL */

/* Reads "METHOD=WEIGHT,..." into a weight for each method; those not named get 0. */
bool mix_parse_weights(const object_type *type, const char *text, uint32_t weights[MAX_METHODS],
                       failure *why);
