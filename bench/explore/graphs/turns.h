/* The engine of a search over graphs. Threads stop in front of each step, and a conductor, on a
 * fiber of its own, says which goes on. */
#pragma once

#include "explore/graphs/stretch.h"

extern const engine graph_engine;
/* The same, but it also keeps a hash of what the threads touch and write. */
extern const engine digesting_engine;
uint64_t turns_digest(void);

void turns_reach(boundary which);

/* Before each run. `conduct` starts when thread 0 first stops, and never returns. */
void turns_begin(void (*conduct)(void));

/* For the conductor. */

/* Runs the thread, if it has not started, up to its first step. */
void turns_start(unsigned thread);
/* The thread takes its step, with this option of path.h, and runs up to its next. */
void turns_give(unsigned thread, unsigned option);
/* Steps that the thread has taken since a call of its began or ended. */
unsigned turns_in_call(unsigned thread);
/* All have finished: the run goes on without the conductor. */
__attribute__((noreturn)) void turns_finish(void);
