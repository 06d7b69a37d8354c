/* The engine of a search over graphs. Threads stop in front of each step, and a conductor, on a
 * fiber of its own, says which goes on. */
#pragma once

#include "explore/searches/graphs/stretch.h"

/* A digest is a hash of the threads' steps and of every value that they write; and of all, also of
 * where their plain accesses go. */
typedef enum { DIGEST_NONE, DIGEST_VALUES, DIGEST_ALL } digest_kind;
uint64_t turns_digest(void);

/* Before each execution; returns its engine. `conduct` starts when thread 0 first stops. */
const engine *turns_begin(void (*conduct)(void), digest_kind kind);
void turns_reach(boundary which);

/* For the conductor. */

/* Runs the thread, if it has not started, up to its first step. */
void turns_start(unsigned thread);
/* The thread takes its step, with this option of path.h, and runs up to its next. */
void turns_give(unsigned thread, unsigned option);
/* Steps that the thread has taken since a call of its began or ended. */
unsigned turns_in_call(unsigned thread);
/* All have finished: the execution goes on without the conductor. */
__attribute__((noreturn)) void turns_finish(void);
