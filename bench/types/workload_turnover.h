/* Workloads of maps and sets in which every insert brings a key that the object has not seen. */
#pragma once

#include "types/workload.h"

extern const workload churn_map, churn_set, grow_map, grow_set;
