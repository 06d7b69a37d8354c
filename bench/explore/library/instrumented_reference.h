/* The instrumented form of a reference that no library registers: a variant, or mkSync of a
 * plug-in's plain version. */
#pragma once

#include "types/object.h"

/* As library_find, for those references too. The open library must be instrumented_library_for
 * `native`. */
bool instrumented_find(const object *native, object *instrumented, failure *why);
