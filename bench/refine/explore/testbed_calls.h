/* The calls that a testbed makes on its object: the three phases of its execution_plan. */
#pragma once

#include "refine/explore/testbed.h"

void testbed_run_prefix(void *current);
void testbed_run_thread(void *current, unsigned thread);
void testbed_run_suffix(void *current);
