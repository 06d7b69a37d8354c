/* One execution of a client on real threads, with its calls kept in shared memory. */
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
} client_execution;

/* For clients of up to `longest` calls. */
client_execution client_execution_create(const object *target, size_t longest);
void client_execution_free(client_execution *played);

void client_execution_prepare(client_execution *played, const program *client);
void client_execution_copy(client_execution *copy, const client_execution *played);

/* Runs it on a new object, which the caller then closes. False if create returned NULL. */
bool client_execution_start(client_execution *played, crew *team);

/* The calls that were made. It lasts until the execution's next history. */
history client_execution_history(client_execution *played);
