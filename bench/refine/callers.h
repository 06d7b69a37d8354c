/* Who makes each call of a client, when the object lets only one thread call some methods. */
#pragma once

#include "refine/program.h"

/* The thread that makes that method's calls outside the threads' own parts: the one whose part
 * calls the method's single_caller group, or else the one that a call of the group names, or else
 * thread 0. */
unsigned program_owner(const program *client, const object *target, unsigned method_index);

/* The thread that makes the client's call. */
unsigned program_caller(const program *client, const object *target, unsigned index);

/* Whether no two threads call one group. `why`, which may be NULL, names the call that does. */
bool program_obeys_callers(const program *client, const object *target, failure *why);

/* Whether the type allows each thread its calls, and the target's single_caller does. */
bool program_is_allowed(const program *client, const object *target);
