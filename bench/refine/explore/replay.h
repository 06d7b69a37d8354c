#pragma once

#include "refine/explore/replay_file.h"
#include "refine/mode.h"

/* Runs a stored failure in this process, so that a debugger can follow it. The verdict is a
 * violation if the execution fails, a pass if the schedule still fits and nothing goes wrong, and
 * otherwise inconclusive. Once per process. */
void explore_replay(const stored_failure *stored, refine_result *result);
