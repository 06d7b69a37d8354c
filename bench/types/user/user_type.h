/* The type record of a GB_OBJECT, filled in from its description. */
#pragma once

#include "refs/plain.h"
#include "types/type.h"

#define USER_TYPE_REGISTRATION "object"

struct plain_watch;

typedef struct {
    object_type type;
    sequential reference;
    plain_version plain;
    struct plain_watch *watch; /* user/plain_faults.h */
    bool is_one_block;         /* an instance of the plain version starts a block from malloc */
    bool probed;               /* user/probe.h */
} user_type;

/* Lives until exit, as `owner` and its `description` must. It is not among the registered types.
 * Every method counts as an update until the type is probed. NULL, with the field named, for a bad
 * one. */
const object_type *user_type_create(const struct object *owner, const gb_object *description,
                                    failure *why);

/* `type` must be user_defined. */
static inline user_type *user_type_of(const object_type *type) {
    return (user_type *)type;
}
