/* The engine under which the scheduler interleaves threads. */
#pragma once

#include "explore/runtime/engine.h"

extern const engine concurrent_engine;
