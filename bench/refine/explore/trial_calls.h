/* The calls that a trial makes on its object: the three phases of its execution_plan. */
#pragma once

#include "refine/explore/trial.h"

void trial_run_prefix(void *current);
void trial_run_thread(void *current, unsigned thread);
void trial_run_suffix(void *current);

/* For trial.prefix_key. */
uint64_t prefix_key_of(const trial *current);
