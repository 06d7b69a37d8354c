#pragma once

#include "explore/runtime/sites.h"
#include "types/object.h"

/* Adds a caveat that names the lines with an atomic operation which the object's functions lead to,
 * but which none of `ran` lies on. */
void note_unreached_lines(const object *instrumented, const site_union *ran);
