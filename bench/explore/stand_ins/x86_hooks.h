/* What rewritten assembly calls: its own instructions, and the accesses of the code around it. */
#pragma once

#include "base/failure.h"
#include "explore/runtime/engine.h"

/* Once the library is loaded; sets library.under_x86. */
bool x86_open(failure *why);
void x86_reset(void);
void x86_visit_state(state_visitor visit, void *context);
