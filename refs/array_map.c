/* A map in an array indexed by key. */
#include <stdlib.h>
#include <string.h>

#include "refs/map.h"
#include "refs/mksync.h"

typedef struct {
    gb_value *values;
    size_t key_range;
} array_map;

static void init(void *state, const gb_config *config) {
    array_map *map = state;
    map->key_range = config->key_range;
    map->values = sequential_allocate((map->key_range + 1) * sizeof *map->values);
}

static void release(void *state) {
    free(((array_map *)state)->values);
}

static bool has(const array_map *map, gb_value value) {
    for (size_t key = 1; key <= map->key_range; key++)
        if (map->values[key] == value)
            return true;
    return false;
}

MKSYNC_INLINE gb_value apply(void *state, unsigned method, gb_value key, gb_value value) {
    array_map *map = state;
    if (method == MAP_HAS)
        return has(map, key);
    gb_value previous = map->values[key];
    if (method == MAP_REMOVE)
        map->values[key] = GB_NONE;
    else if (method == MAP_PUT || (method == MAP_PUT_IF_ABSENT && previous == GB_NONE))
        map->values[key] = value;
    return previous;
}

static size_t save(const void *state, gb_value *words, size_t room) {
    const array_map *map = state;
    if (map->key_range && map->key_range <= room)
        memcpy(words, map->values + 1, map->key_range * sizeof *words);
    return map->key_range;
}

static void load(void *state, const gb_value *words, size_t count) {
    if (count)
        memcpy(((array_map *)state)->values + 1, words, count * sizeof *words);
}

MKSYNC_DEFINE(apply);

const sequential sequential_array_map = {
    .name = "mksync-array-map",
    .type = "map",
    .summary = "an array indexed by key behind one lock",
    .dense_keys = true,
    .size = sizeof(array_map),
    .init = init,
    .release = release,
    .apply = apply,
    .save = save,
    .load = load,
    .locked = MKSYNC_CALLS(apply),
};
REGISTER_SEQUENTIAL(sequential_array_map);
