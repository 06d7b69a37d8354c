/* RC11's condition on seq_cst events: the relation psc has no cycle. */
#pragma once

#include "explore/memory/events.h"

/* Whether that still holds with the event that lies just past the end of the graph. */
bool seq_cst_allows_next(const execution_graph *graph);

/* Only the graph's first `unchanged` events stay what they were. */
void seq_cst_forget_after(unsigned unchanged);
