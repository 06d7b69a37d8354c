/* The array map (array_map.h) with the `has` of the weak-visibility paper.
 *
 * `has` reads the cells in turn, so it can miss a value that moves from ahead of it to behind it.
 * That is not linearizable, but it never sees less than an earlier call did: its visibility is
 * monotonic. */
#include "impls/map/array_map.h"

static bool has(void *self, unsigned thread, gb_value value) {
    const atomic_array *map = self;
    for (gb_value key = 1; key <= map->key_range; key++)
        if (array_map_get(self, thread, key) == value)
            return true;
    return false;
}

static gb_value put_if_absent(void *self, unsigned thread, gb_value key, gb_value value) {
    (void)thread;
    gb_value present = GB_NONE;
    atomic_compare_exchange_strong(&((atomic_array *)self)->cells[key], &present, value);
    return present;
}

GB_MAP(.name = "array-map", .create = array_map_create, .destroy = array_map_destroy,
       .put = array_map_put, .get = array_map_get, .remove = array_map_remove, .has = has,
       .put_if_absent = put_if_absent, .summary = "an atomic cell for every key",
       .condition = "has=monotonic", .progress = "wait-free", .reference = "mksync-array-map");
