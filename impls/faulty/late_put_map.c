/* Bug: check, then act. put_if_absent is a get and then a put, so two of them can both be told that
 * the key took their value. */
#include "impls/map/array_map.h"

static gb_value put_if_absent(void *self, unsigned thread, gb_value key, gb_value value) {
    gb_value present = array_map_get(self, thread, key);
    if (present == GB_NONE)
        array_map_put(self, thread, key, value); /* the bug */
    return present;
}

GB_MAP(.name = "late-put-map", .create = array_map_create, .destroy = array_map_destroy,
       .put = array_map_put, .get = array_map_get, .remove = array_map_remove,
       .put_if_absent = put_if_absent, .summary = "put_if_absent is a get and then a put",
       .progress = "wait-free", .reference = "mksync-array-map", .role = "faulty");
