#pragma once

#include "types/workload.h"

/* For stacks and queues: method 0 adds a value and method 1 takes one. Ends with NULL. */
extern const workload *const container_workloads[];
extern const workload container_pairs, container_mix, container_producer_consumer;
