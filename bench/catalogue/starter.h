/* The source of a correct plug-in to start from: a plain structure behind one mutex, or a
 * state-based replicated one. */
#pragma once

#include <stdio.h>

#include "types/type.h"

/* The type must have a starter, or be NULL for a GB_OBJECT. The text is both C11 and C++20. `name`
 * must need no escaping in a string literal. */
void starter_write(FILE *out, const object_type *type, const char *name);
