/* A testbed's search over execution graphs: its size, its workers and its findings. */
#pragma once

#include "refine/explore/suspect.h"

bool graphs_can_cover(const testbed *current);

/* GO_ON if the object turns out to do what graphs cannot follow, so that another search must. */
next_move search_graphs(testbed *current, const search_plan *plan, search_summary *summary,
                        counterexample *witness);
