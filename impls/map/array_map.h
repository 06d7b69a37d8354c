/* A map with an atomic cell for every key. Wait-free; it allocates nothing after create.
 *
 * put, get and remove are one access each, which is where they take effect. The accesses are
 * seq_cst because all threads must agree on the order of calls on different keys. */
#pragma once

#include <grainbench.h>
#include <stdatomic.h>
#include <stdlib.h>

/* Beyond this, create declines. */
#define ARRAY_MAP_MOST_KEYS ((uint64_t)1 << 32)

typedef struct {
    _Atomic gb_value *cells; /* indexed by key */
    uint64_t key_range;
} atomic_array;

static inline void *array_map_create(const gb_config *config) {
    if (config->key_range > ARRAY_MAP_MOST_KEYS)
        return NULL;
    atomic_array *map = malloc(sizeof *map);
    _Atomic gb_value *cells = calloc(config->key_range + 1, sizeof *cells);
    if (!map || !cells) {
        free(map);
        free(cells);
        return NULL;
    }
    *map = (atomic_array){cells, config->key_range};
    return map;
}

static inline void array_map_destroy(void *self) {
    free(((atomic_array *)self)->cells);
    free(self);
}

static inline gb_value array_map_put(void *self, unsigned thread, gb_value key, gb_value value) {
    (void)thread;
    return atomic_exchange(&((atomic_array *)self)->cells[key], value);
}

static inline gb_value array_map_get(void *self, unsigned thread, gb_value key) {
    (void)thread;
    return atomic_load(&((atomic_array *)self)->cells[key]);
}

static inline gb_value array_map_remove(void *self, unsigned thread, gb_value key) {
    return array_map_put(self, thread, key, GB_NONE);
}
