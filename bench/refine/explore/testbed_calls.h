/* The calls that a testbed makes on its object: the three phases of its execution_plan. */
#pragma once

#include "refine/explore/testbed.h"

void testbed_run_prefix(void *context);
void testbed_run_thread(void *context, unsigned thread);
void testbed_run_suffix(void *context);
