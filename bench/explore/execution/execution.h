/* One execution of a client on fibers. A step is one atomic operation and the plain code that
 * follows it; before each step a strategy decides which thread takes it, and which value it sees.
 */
#pragma once

#include "explore/execution/calls.h"
#include "explore/execution/endless_loops.h"
#include "explore/execution/invariant.h"
#include "explore/execution/plan.h"
#include "explore/execution/variants.h"

/* Needs library_open. The result lasts until the next execution. */
const execution_result *execution_run(const execution_plan *plan, strategy *deciding);

/* While this is set, execution_variants offers all that RC11 allows, at some cost in speed. */
void execution_ask_for_exactness(bool exact);

/* Adds a LIMIT_* bit to the last execution's result. */
void execution_note_limit(unsigned limit);

/* How many steps the threads of the last execution took side by side. */
uint64_t execution_step_count(void);

/* In `before` and `after`: what follows is done with that thread's identity and variables. */
void execution_act_as(unsigned thread);
/* Runs the running thread's destructors. Whatever then runs under its index is a new thread. */
void execution_end_thread(void);
/* Ends the execution here, with no look for leaks. */
__attribute__((noreturn)) void execution_end_early(void);
