#pragma once

#include "refs/sequential.h"

enum { PRIORITY_INSERT, PRIORITY_POLL, PRIORITY_PEEK };

extern const sequential sequential_priority_queue;
