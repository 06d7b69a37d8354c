/* The locked references that a workload is measured on. */
#pragma once

#include "refs/baselines.h"
#include "types/description.h"
#include "types/workload.h"

/* mkSync's locks always do. */
bool workload_suits_lock(const workload *work, const sequential *structure, lock_kind lock);

/* object_from_reference, for any lock that is measured. */
object reference_under_lock(const sequential *structure, lock_kind lock);

/* Makes a reference call its structure through `wrapper` instead of mkSync. */
void reference_rewrap(object *reference, const baseline_lock *wrapper);
