/* Bug: a range count that is no snapshot. It reads the keys' cells in turn, so while keys come and
 * go it can give a number that was never right. */
#include "impls/map/array_map.h"

static bool add(void *self, unsigned thread, gb_value key) {
    return !array_map_put(self, thread, key, true);
}

static bool remove_key(void *self, unsigned thread, gb_value key) {
    return array_map_remove(self, thread, key);
}

static bool contains(void *self, unsigned thread, gb_value key) {
    return array_map_get(self, thread, key);
}

static gb_value count_range(void *self, unsigned thread, gb_value low, gb_value high) {
    gb_value count = 0;
    for (gb_value key = low; key <= high; key++)
        count += contains(self, thread, key); /* the bug */
    return count;
}

GB_SET(.name = "scanning-count-set", .create = array_map_create, .destroy = array_map_destroy,
       .add = add, .remove = remove_key, .contains = contains, .count_range = count_range,
       .summary = "count_range reads the keys one at a time", .progress = "wait-free",
       .role = "faulty");
