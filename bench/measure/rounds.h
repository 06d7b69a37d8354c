/* Runs a plan. Round 1 of every group comes before round 2 of any, so that a group's rounds sample
 * the whole sweep's noise; within a round its cells run back to back, in shuffled order. */
#pragma once

#include "measure/plan.h"

typedef struct {
    void *context;
    /* Asked just before each trial, so that a row on disk or an earlier failure can skip it. */
    bool (*wanted)(void *context, const plan_cell *cell, unsigned round);
    /* `result->figures` is a whole row if it was measured, and names the round in any case. False
     * stops the sweep. */
    bool (*finished)(void *context, const trial_result *result);
    /* Optional: the cell's modelled_* columns, asked for once, after its first measured trial. The
     * task's seed is fixed, so they do not change with --seed. Leaves alone what it cannot give. */
    void (*model_cache)(void *context, const trial_task *task, modelled_traffic *traffic);
} round_hooks;

/* False if it was stopped. */
bool rounds_run(const plan *cells, unsigned rounds, const trial_conditions *conditions,
                const round_hooks *hooks);

/* How many trials are still wanted. */
size_t rounds_count_trials(const plan *cells, unsigned rounds, const round_hooks *hooks);
