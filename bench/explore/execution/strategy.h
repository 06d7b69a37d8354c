/* What a search implements: the decision before each step. variants.h says what it may ask. */
#pragma once

#include "explore/memory/kind.h"
#include "explore/runtime/engine.h"

enum {
    /* A thread in a wait loop turns undisturbed until it leaves the loop. */
    VARIANT_RUN_LOOP = VARIANT_SPURIOUS + 1,
    VARIANT_STEP_LOOP, /* the loop is known to be short, so it is taken step by step */
};

typedef struct {
    uint8_t thread, variant;
} decision;

typedef enum {
    STRATEGY_DECIDED,
    STRATEGY_PRUNE,  /* nothing new lies ahead */
    STRATEGY_FINISH, /* let a fair scheduler take it from here */
} strategy_answer;

typedef enum { BOUNDARY_CALL, BOUNDARY_RETURN, BOUNDARY_FINISH } boundary;

typedef struct strategy {
    /* `candidates` has a bit for each thread worth running, and may be empty. A thread outside
     * `unusual` can take variant 0, and any other variant of it is a deviation. */
    strategy_answer (*decide)(struct strategy *self, unsigned candidates, unsigned unusual,
                              decision *made);
    /* Optional: VARIANT_RUN_LOOP ended within a few turns. The execution is then pruned. */
    void (*loop_was_short)(struct strategy *self);
    /* Optional, together: the strategy takes the concurrent phase's steps itself. At
     * BOUNDARY_FINISH `reached` returns only to thread 0, once all have finished. */
    const engine *own_engine;
    void (*reached)(boundary which);
    /* It names the thread for every step, in wait loops and repeats too, and nothing is recorded.
     */
    bool directs;
    bool sees_each_step; /* it picks among what this very execution offers, so needs no checking */
    bool replays;        /* never prune, whatever a wait loop turns out to be */
} strategy;
