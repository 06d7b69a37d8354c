/* One object kept going for as many calls as the time allows, so that its counts and indices wrap.
 * Nothing is recorded but the last few calls, which is what lets it make 2^32 of them in minutes.
 */
#pragma once

#include "refine/mode.h"

bool endurance_applies(const object *target);

/* Adds what it covered to a passing `result`, or replaces that with what it found. */
void endurance_run(const refine_job *job, double deadline, refine_result *result);
