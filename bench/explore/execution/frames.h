/* Local variables that other threads use. One is dead while its thread is above it on the stack,
 * and whatever touched it must happen before the call that it belongs to returns. */
#pragma once

#include "explore/execution/state.h"

/* A bit for each thread whose stack has been touched in its present call. Zero it for each run. */
extern unsigned frames_watched;

/* `owner` is the thread whose stack or thread-local variables hold the address. */
void frames_touch(unsigned owner, const void *address, const void *pc);

/* The running thread has left all of its stack below `top`. */
void frames_leave(const void *top);
