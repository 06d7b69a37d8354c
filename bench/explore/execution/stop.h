/* How an execution ends. */
#pragma once

#include "explore/execution/state.h"

/* Leaves the fibers for good. */
__attribute__((noreturn)) void execution_stop(void);
/* Records the finding, unless the caller has filled in more of it, and stops. */
__attribute__((noreturn, cold)) void execution_fail(finding_kind kind, const char *text,
                                                    const void *pc);
