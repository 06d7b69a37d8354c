/* Whether a turn of a loop had an effect cannot be read off the thread: registers and private
 * memory differ after it, and may or may not be used again. So once an execution is over, the
 * thread is rehearsed from after the turn and from before it, on every sequence of values that it
 * could read next. The turn had no effect if the two always do the same until they are in the same
 * state. */
#pragma once

#include "explore/memory/graph.h"
#include "explore/searches/graphs/stretch.h"

typedef struct {
    const uint64_t *results; /* by call; NULL if a call may end with its frames still live */
    bool keeps_call_order;   /* a turn that learned of a call's return has had an effect */
} rehearsal_settings;

/* These are for a thread that was stopped where its stretch repeats. They spoil the execution's
 * state. */

bool retry_is_needless(unsigned thread, rehearsal_settings settings);

/* Whether it is needless whatever is read next, as the thread is back in the very same state. */
bool retry_changed_nothing(unsigned thread, rehearsal_settings settings);

/* Whether it may turn for ever, reading the latest stores among `events`; NULL is all of them. */
bool retry_may_spin(unsigned thread, const event_set *events);

/* For the engine that the thread was stopped in, once it finds itself rehearsed. */
extern bool rehearsing;
wide rehearse_step(atomic_op *op);
void rehearse_boundary(boundary which);
