/* Where schedules come from. Each source stops at the first that does not pass. With --program the
 * calls are the client's, and only their interleaving and the network's steps vary. */
#pragma once

#include "refine/replicated/simulation.h"

enum { EXPLORED_REPLICAS = 3, EXPLORED_KEYS = 2 };

/* Seeded schedules, short ones first, until the deadline. */
void sample_schedules(simulation *shared);

/* Every schedule of 0, 1, 2, ... steps, for as long as the next length is likely to fit. */
void enumerate_schedules(simulation *shared);

/* The calls of a --program that a schedule has yet to make. */
typedef struct {
    unsigned next[MAX_REPLICAS]; /* indices into the program */
    unsigned left;
} client_position;

/* Starts the plan. A client's prefix runs on replica 0 and reaches every replica. */
client_position begin_schedule(simulation *shared, unsigned replicas);
/* False if that replica has no call left. */
bool add_client_call(simulation *shared, client_position *position, unsigned replica);
/* Heals the network, reads every replica, and runs a client's suffix on replica 0. */
void end_schedule(simulation *shared);
