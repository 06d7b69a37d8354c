/* The client's calls: when each begins and returns, and which come before it. */
#pragma once

#include "explore/execution/plan.h"

/* `kind` tells methods apart; a nonblocking call must finish when left alone. */
void execution_call_begins(unsigned index, unsigned kind, bool nonblocking);
void execution_call_returns(void);
/* A call with no index, in a repeat before its last round. The invariant is not checked in it. */
void execution_unlisted_call_begins(unsigned kind, bool nonblocking);
const explored_call *execution_unlisted_call_returns(void);

/* The running thread is returning from a call, or finishing. Its stack below `top` is dead. */
void execution_leave_frames(const void *top);
