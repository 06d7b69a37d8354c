/* Runs schedules on the target, in a child process that may crash or hang, and judges them. */
#pragma once

#include "refine/replicated/schedule.h"
#include "refine/stress/crew.h"

/* Lives in memory that the child shares, so that a crash leaves the schedule behind. */
typedef struct {
    vital_signs signs;
    const refine_job *job;
    network rules;
    bool on_threads;
    double deadline;

    /* Of the last schedule. */
    process_end end;
    verdict found; /* a crash or a hang is a violation */
    bool broke_invariant;
    failure cause; /* of a broken invariant, or of the want of a verdict */

    uint64_t passed;       /* schedules */
    unsigned lengths_done; /* an enumeration has run every schedule shorter than this */
    bool cut_short;        /* and ran out of time among the next */

    crew *team; /* in the child, if on threads */
    schedule plan;
} simulation;

simulation *simulation_create(const refine_job *job, bool on_threads);
void simulation_free(simulation *shared);

/* Starts `plan` afresh. */
void simulation_start_plan(simulation *shared, unsigned replicas);

/* In the child: runs `plan` on a new object. Returns whether it passed. */
bool simulation_execute(simulation *shared);

/* Runs `source`, which calls simulation_execute, in a child. `quiet` discards what it prints. */
void simulation_supervise(simulation *shared, void (*source)(simulation *shared), bool quiet);
