/* Depth-first search over schedules, within a bound.
 *
 * The reduction: a schedule is abandoned where it reaches an execution graph that an earlier one
 * reached with at least as much of the bound left. Every reachable graph is still visited, partial
 * ones included, so invariants and progress are checked in every state. The set of graphs has a
 * fixed size; forgetting one only costs time. */
#pragma once

#include "explore/execution/execution.h"

enum { UNBOUNDED = 250 };

typedef struct {
    unsigned bound;
    unsigned switch_cost; /* 0: a preemption costs 1. Otherwise every switch costs this much. */
    bool ordinary_only;   /* no stale value and no spurious event */
    bool unreduced;       /* for testing the reduction */
} systematic_settings;

/* A stale value or a spurious failure also costs 1. There is one search at a time. */
strategy *systematic_begin(systematic_settings settings);

/* Call after each execution. False when no schedule is left. */
bool systematic_advance(void);

/* Whether any schedule was left out for the bound. */
bool systematic_hit_bound(void);
/* Whether the code behaved differently under the same decisions. */
bool systematic_saw_divergence(void);
