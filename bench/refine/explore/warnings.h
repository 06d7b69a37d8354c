/* Findings that are legal but suspect. The searches hand them in here and go on. */
#pragma once

#include "refine/explore/search_plan.h"

enum { MOST_WARNINGS = 4 };

/* From now on warnings are set aside, in this process and in those that it starts. Until then, as
 * under --strict, they are findings like any other. */
void warnings_collect(void);

/* True if the testbed's last execution ended in a warning that the search should pass over. Of
 * those with one kind and place, the smallest is kept. */
bool warnings_set_aside(const testbed *current);

/* Ends the collecting, and returns how many were kept. */
unsigned warnings_take(counterexample kept[MOST_WARNINGS]);
