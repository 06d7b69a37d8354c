/* A bound that a user can quote: every client that calls each method at most N times. */
#pragma once

#include "refine/explore/exploration.h"

/* For a job with no client of its own. With all_clients it covers that N. Otherwise it is
 * explore_generated, and then as large an N as the last of the time allows. */
void explore_clients(const refine_job *job, const explored_object *subject, exploration *out);
