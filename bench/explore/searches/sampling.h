/* Strategies that follow one schedule: a random one, or a recorded one. */
#pragma once

#include "base/random.h"
#include "explore/execution/execution.h"

enum { MAX_PRIORITY_CHANGES = 6 };

typedef struct {
    strategy base;
    uint64_t draw;
    unsigned deviation_odds; /* a step that can deviate does so once in this many, a power of 2 */
    int priorities[MAX_EXPLORED_THREADS], lowest;
    unsigned steps, change_count, change_steps[MAX_PRIORITY_CHANGES];
} random_schedule;

/* Each step goes to a thread drawn at random. */
strategy *uniform_schedule(random_schedule *schedule, rng random);

/* PCT (Burckhardt et al., 2010): the thread of highest priority runs, and at a few random points
 * among the `expected_steps` the running thread drops to the lowest. */
strategy *priority_schedule(random_schedule *schedule, rng random, unsigned expected_steps);

typedef struct {
    strategy base;
    const decision *decisions;
    unsigned count, next;
} recorded_schedule;

strategy *replayed_schedule(recorded_schedule *schedule, const decision *decisions, unsigned count);
