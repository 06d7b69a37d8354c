/* Many schedules of one testbed. */
#pragma once

#include "refine/explore/search_plan.h"

/* Fills in `witness` with the first finding, if there is one. */
search_summary search_testbed(const explored_object *subject, const testbed_setup *setup,
                              const search_plan *plan, counterexample *witness);
