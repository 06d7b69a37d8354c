/* Learns what a GB_OBJECT's methods do by trying its reference, so that generated clients can fill
 * it, drain it and keep within its capacity, and tests the plain version on the way. */
#pragma once

#include "types/object.h"

/* Sets the effects of the type's methods, its observer, and its reference's blocking_methods and
 * bound. False if the plain version has a fault. Does nothing for any other kind of object. */
bool user_type_probe(const object *target, failure *why);
