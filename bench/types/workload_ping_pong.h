#pragma once

#include "types/workload.h"

/* For stacks and queues. */
extern const workload ping_pong;
