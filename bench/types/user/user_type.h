/* The type record of a GB_OBJECT. */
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

/* `type` must be user_defined. */
static inline user_type *user_type_of(const object_type *type) {
    return (user_type *)type;
}
