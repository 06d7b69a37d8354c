/* Pinned threads that call one object together and stamp each call.
 *
 * The clock is a shared count: a call starts by reading it and ends by raising it, with a full
 * fence between the call and each. So one call's end is below another's start only if the first
 * really happened before the second, whatever the hardware's clocks do. */
#pragma once

#include "refine/watch.h"

typedef struct crew crew;

typedef struct {
    crew *team;
    unsigned thread;
    rng random;
    bool started; /* its index, on the object */
} worker;

/* The CPUs to pin the threads to, in the order they are taken. */
typedef struct {
    unsigned cpus[MAX_PROGRAM_THREADS];
    unsigned count; /* 0 if unknown: nothing is pinned */
} crew_places;

crew_places crew_places_here(void);

/* Mostly as many threads as have a CPU each, but at least two and sometimes more. */
unsigned crew_draw_size(const crew_places *places, rng *random);

/* The calling thread becomes worker 0. NULL if threads cannot be started. */
crew *crew_create(const object *target, const crew_places *places, uint64_t seed,
                  vital_signs *signs);
void crew_destroy(crew *team);

/* What a child that could not start its threads amounts to. */
#define NO_THREADS ((process_end){PROCESS_DISTURBED, 0, "could not be given threads to run on"})

/* Creates the object and returns it; NULL if create did. */
void *crew_open(crew *team, const gb_config *config);
/* Runs `work` on every thread of the configuration, from a common start, between the object's
 * thread_start and thread_stop. */
void crew_run(crew *team, void (*work)(worker *self, void *context), void *context);
void crew_close(crew *team);

/* Stops the worker's index early, or stops it and starts it again. */
void worker_stop(worker *self);
void worker_restart(worker *self);

/* Turns order the work of one crew_run. They count from 0, and any worker may end one. */
void worker_await_turn(const worker *self, unsigned turn);
void worker_end_turn(const worker *self);

/* Waits a random moment, makes the call and records it. `inside` may be NULL; otherwise it runs in
 * the first callback of a RESULT_LIST method, and the call is stamped as ending there. */
void worker_call(worker *self, const operation *made, call *record, void (*inside)(void *context),
                 void *context);
