/* A sweep's options, matched with the machine and the targets. */
#pragma once

#include "measure/allocator.h"
#include "measure/plan.h"
#include "sweep/options.h"

typedef struct {
    sweep_options options; /* with the defaults filled in */
    allocator serving;
    object_list targets;
    topology machine;
    placement places;
    counter_set counters;
    plan cells; /* of every shard, until plan_keep_shard */
    trial_conditions conditions;
    word_list notes; /* for the user, even after a failure */
} sweep_setup;

/* Completes a setup of which only the options are filled in. May restart the program as `line`, to
 * change the allocator. It needs sweep_setup_free even after a failure. */
bool sweep_setup_complete(sweep_setup *out, char **line, failure *why);
void sweep_setup_free(sweep_setup *setup);

/* What one trial is expected to take, set-up included. */
double sweep_trial_seconds(const sweep_setup *setup);
