/* One trial: a fresh object, pinned threads, a warm-up, a measured window, a conservation check. */
#pragma once

#include "measure/counters.h"
#include "measure/pace.h"
#include "measure/topology.h"
#include "types/workload.h"

/* The same for every trial of a sweep. */
typedef struct {
    const placement *places;
    const counter_set *counters; /* optional */
    pace timing;
    double warmup_seconds, seconds;
    double patience_seconds; /* beyond those two, before a trial counts as hung */
} trial_conditions;

typedef struct {
    const object *target;
    const workload *work;
    workload_settings settings;
} trial_task;

typedef enum {
    TRIAL_CRASHED,
    TRIAL_MEASURED,
    TRIAL_BROKEN, /* failed conservation */
    TRIAL_HUNG,
    TRIAL_OUTGREW_MEMORY,
    TRIAL_NOT_CREATED,
    TRIAL_IMPOSSIBLE, /* through no fault of the object */
    TRIAL_INTERRUPTED,
} trial_end;

typedef struct {
    trial_end end;
    failure cause;      /* unless it was measured */
    failure uncounted;  /* why counters' cells stayed empty in this trial */
    run_row figures;    /* its texts are NULL */
    char statistic[64]; /* the name of figures.statistic_value */
} trial_result;

/* Runs a trial in a process of its own, so that nothing an object does can reach the next. A signal
 * that the caller handles interrupts it. */
trial_result trial_run(const trial_task *task, const trial_conditions *conditions);

/* The part inside that process, which must then exit: threads may be left. */
void trial_run_here(const trial_task *task, const trial_conditions *conditions, trial_result *out);

/* In seconds. A finite workload gets several durations to finish in. */
double trial_longest_window(const trial_task *task, const trial_conditions *conditions);
