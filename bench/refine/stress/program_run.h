/* One run of a client on real threads, with its calls kept in shared memory. */
#pragma once

#include "refine/stress/crew.h"

typedef struct {
    const object *target;
    program client;
    gb_config config;
    uint8_t callers[MAX_PROGRAM_CALLS];
    size_t first_of_part[PART_SUFFIX + 1], length;

    /* A call's start is 0 until it is made. The parts lie apart, so that they share no line. */
    call *calls, *gathered;
    size_t room;
} program_run;

/* For clients of up to `longest` calls. */
program_run program_run_create(const object *target, size_t longest);
void program_run_free(program_run *run);

void program_run_prepare(program_run *run, const program *client);
void program_run_copy(program_run *copy, const program_run *run);

/* Runs it on a new object, which the caller then closes. False if create returned NULL. */
bool program_run_start(program_run *run, crew *team);

/* The calls that were made. It lasts until the run's next history. */
history program_run_history(program_run *run);
