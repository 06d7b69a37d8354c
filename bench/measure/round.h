/* One round: a fresh object, pinned threads, a warm-up, a measured window, a conservation check. */
#pragma once

#include "measure/counters.h"
#include "measure/pace.h"
#include "measure/topology.h"
#include "types/workload.h"

/* The same for every round of a sweep. */
typedef struct {
    const placement *places;
    const counter_set *counters; /* optional */
    pace timing;
    double warmup_seconds, seconds;
    double patience_seconds; /* beyond those two, before a round counts as hung */
} round_conditions;

typedef struct {
    const object *target;
    const workload *work;
    workload_settings settings;
} round_task;

typedef enum {
    ROUND_CRASHED,
    ROUND_MEASURED,
    ROUND_BROKEN, /* failed conservation */
    ROUND_HUNG,
    ROUND_OUTGREW_MEMORY,
    ROUND_NOT_CREATED,
    ROUND_IMPOSSIBLE, /* through no fault of the object */
    ROUND_INTERRUPTED,
} round_end;

typedef struct {
    round_end end;
    failure cause;      /* unless it was measured */
    failure uncounted;  /* why counters' cells stayed empty in this round */
    run_row figures;    /* its texts are NULL */
    char statistic[64]; /* the name of figures.statistic_value */
} round_result;

/* Runs a round in a process of its own, so that nothing an object does can reach the next. A signal
 * that the caller handles interrupts it. */
round_result round_run(const round_task *task, const round_conditions *conditions);

/* The part inside that process, which must then exit: threads may be left. */
void round_run_here(const round_task *task, const round_conditions *conditions, round_result *out);

/* In seconds. A finite workload gets several durations to finish in. */
double round_longest_window(const round_task *task, const round_conditions *conditions);
