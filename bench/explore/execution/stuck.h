/* Which threads can take a step, and the findings about those that never get anywhere. */
#pragma once

#include "explore/execution/state.h"

/* A bit for each thread whose next step need not wait. If there is none, a timed wait ends, and if
 * there is none of those either, so does the execution. */
unsigned enabled_threads(void);

/* Lets the next timed wait in turn time out. Returns its thread's bit, or 0 if there is none. */
unsigned expire_a_wait(void);

/* The trace ends with the step at which each of `threads` is stuck. */
__attribute__((noreturn, cold)) void fail_stuck(finding_kind kind, const char *text,
                                                unsigned threads);
__attribute__((noreturn, cold)) void fail_progress(unsigned thread);
