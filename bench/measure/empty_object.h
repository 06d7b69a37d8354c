/* What the driver itself costs: its rate on an object whose methods return at once. */
#pragma once

#include "measure/trial.h"

/* A trial on one thread with no think time; its figures are NAN if it failed. The type's methods
 * must each return a value or a boolean, as those of stack, queue, map, set and counter do. */
run_row empty_object_trial(const object_type *type, const workload *work,
                           trial_conditions conditions);
