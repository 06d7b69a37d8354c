/* A plain version is the user's code too, and may crash or answer at random. That is a fault of the
 * description, never of the object, so every process that runs it leaves word here. */
#pragma once

#include "types/user/user_type.h"

/* In shared memory. */
struct plain_watch *plain_watch_create(void);

/* Bracket every call into the plain version. `place` is a method's index, or one of these. */
enum { PLACE_CREATE = MAX_METHODS, PLACE_DESTROY, PLACE_HASH };
void plain_enter(const user_type *type, unsigned place);
void plain_leave(const user_type *type);

/* The first fault is kept. */
__attribute__((format(printf, 2, 3))) void plain_fault(const user_type *type, const char *format,
                                                       ...);

/* False, with the field named, if the type's plain version has shown a fault. `process_died` says
 * that some process which ran it crashed or hung, which is its fault if it was running then. */
bool plain_is_sound(const object_type *type, bool process_died, failure *why);

/* For a signal handler: the type whose plain version this thread is inside, or NULL. */
const object_type *plain_running(void);
