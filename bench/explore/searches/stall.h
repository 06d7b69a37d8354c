/* A schedule that parks thread 0 inside its call while thread 1 runs. */
#pragma once

#include "explore/execution/execution.h"

enum { MOST_PARKED_STEPS = 48, RUN_TO_THE_END = UINT16_MAX };

typedef struct {
    unsigned parked_after; /* steps of thread 0 */
    unsigned runner_steps; /* of thread 1's listed calls, after which it is parked too */
    unsigned next_thread;  /* runs to its end then, and the others after it */
} stall;

/* A step of the parked thread, and what its memory held when the thread was parked. */
typedef struct {
    const void *address; /* NULL if it touches none */
    unsigned size;
    op_kind kind;
    wide value;
    bool changed, points_to_live_block;
    unsigned wakings; /* each step has its own few, so a word that is soon back hides no other */
} parked_step;

typedef struct {
    strategy base;
    stall plan;
    enum { STALL_AHEAD, STALL_UNDER_WAY, STALL_OVER } stage;
    unsigned steps_taken[2], last_thread;
    uint64_t runner_updates; /* bit n: thread 1's step n was no load, nor a loop's later turn */
    const void *last_update;
    parked_step steps[MOST_PARKED_STEPS]; /* the one that it is parked at too */
    unsigned step_count;
} stall_schedule;

strategy *stalled_schedule(stall_schedule *schedule, stall plan);

/* Call now and then while the stall is under way. Whether, since the last call, something that the
 * parked thread touched has come back to its old value, or a block that it led to has been freed.
 */
bool stall_should_end(stall_schedule *schedule);
