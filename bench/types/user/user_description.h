/* Fills in the type record of a GB_OBJECT from its description. */
#pragma once

#include "types/user/user_type.h"

/* Lives until exit, as `owner` and its `description` must. It is not among the registered types.
 * Every method counts as an update until the type is probed. NULL, with the field named, for a bad
 * one. */
const object_type *user_type_create(const struct object *owner, const gb_object *description,
                                    failure *why);
