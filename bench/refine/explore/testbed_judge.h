/* Holds an execution's results to the reference. */
#pragma once

#include "refine/explore/testbed.h"

/* Sets `found` if the last execution's results are wrong, whatever `unjudged` says. */
void testbed_judge(testbed *current);

/* Checks the last execution's history. `report` may be NULL. */
verdict testbed_check(const testbed *current, check_report *report);

/* Being stuck is right if the reference can leave the same calls waiting. */
bool reference_waits_too(testbed *current);
