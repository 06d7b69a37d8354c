/* Makes an object of what a plug-in or a plain structure describes. */
#pragma once

#include "types/object.h"

/* Fills in everything but `reference`, `path` and `cflags`. `description` must outlive `out`. */
bool object_from_description(object *out, const object_type *type, const void *description,
                             failure *why);
object object_from_reference(const sequential *structure, lock_kind lock);
