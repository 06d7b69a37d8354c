/* A plug-in's own sequential code: the plain methods of a GB_OBJECT or, if it has none, its real
 * ones. */
#pragma once

#include "refs/sequential.h"

struct object;
struct object_type;

typedef struct plain_version {
    const struct object_type *type;
    const struct object *owner; /* whose reference it is */
    const gb_object *description;
    bool is_the_object;                  /* it has no plain methods */
    const char *single_caller;           /* what the version itself needs of its callers */
    unsigned void_methods, bool_methods; /* a bit for each method with such a result */
} plain_version;

static inline void *plain_create(const plain_version *version, const gb_config *config) {
    const gb_object *description = version->description;
    return (version->is_the_object ? description->create : description->create_plain)(config);
}

static inline void plain_destroy(const plain_version *version, void *instance) {
    const gb_object *description = version->description;
    if (instance)
        (version->is_the_object ? description->destroy : description->destroy_plain)(instance);
}

/* The result is as a built-in structure gives it: a boolean is 0 or 1, and no result is 0. */
static inline gb_value plain_call(const plain_version *version, void *instance, unsigned thread,
                                  unsigned method, const gb_value *arguments) {
    const gb_described_method *called = &version->description->methods[method];
    gb_value result = (called->plain ? called->plain : called->call)(instance, thread, arguments);
    if (result == GB_WAIT && !version->is_the_object)
        return result;
    if (version->void_methods >> method & 1)
        return 0;
    return version->bool_methods >> method & 1 ? result != 0 : result;
}
