#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A set of 64-bit hashes. Start it zeroed. */
typedef struct {
    uint64_t *slots;
    size_t count, capacity;
} hash_set;

/* Returns whether it was new. */
bool hash_set_add(hash_set *set, uint64_t hash);
void hash_set_free(hash_set *set);

/* Room to grow included. */
static inline size_t hash_set_bytes(const hash_set *set) {
    return 3 * set->capacity * sizeof *set->slots;
}
