/* The build of an object in which the compiler reports every memory access. */
#pragma once

#include "types/object.h"

/* The path of that library, compiling a plug-in's source the first time it is asked for. NULL, with
 * the reason, if there is none or if it would hide some synchronisation from us. */
const char *instrumented_library_for(const object *target, failure *why);
