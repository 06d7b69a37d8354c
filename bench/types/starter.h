/* A type's share of what `new` writes: a correct plug-in behind a mutex. The signatures and the
 * GB_* macro follow from the type's methods. */
#pragma once

#include "types/type.h"

typedef struct starter {
    const char *fields; /* of the object */
    const char *slots;  /* the length of o->slots, or of each replica's part; NULL for no array */
    bool is_the_mutex;  /* the bodies take and release it themselves */
    bool waits;         /* a body may call await_change(o), which every method ends */
    const char *layout, *merge; /* of a replica's words, and the body of receive */

    /* By method; one without a body is left out. A body sees `o` and sets `result`, and that of a
     * replicated type also sees its replica's words as `own`. */
    const char *bodies[MAX_METHODS];
    /* For a method with an adapter, which returns nothing: its parameters after `thread`. */
    const char *parameters[MAX_METHODS];
} starter;
