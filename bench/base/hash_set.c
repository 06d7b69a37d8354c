#include "base/hash_set.h"

#include <stdlib.h>

#include "base/memory.h"

static bool insert(hash_set *set, uint64_t hash) {
    size_t mask = set->capacity - 1, slot = hash & mask;
    while (set->slots[slot] && set->slots[slot] != hash)
        slot = (slot + 1) & mask;
    if (set->slots[slot])
        return false;
    set->slots[slot] = hash;
    set->count++;
    return true;
}

static void grow(hash_set *set) {
    hash_set larger = {.capacity = set->capacity ? set->capacity * 2 : 64};
    larger.slots = allocate(larger.capacity, sizeof *larger.slots);
    for (size_t i = 0; i < set->capacity; i++)
        if (set->slots[i])
            insert(&larger, set->slots[i]);
    free(set->slots);
    *set = larger;
}

bool hash_set_add(hash_set *set, uint64_t hash) {
    if (set->count * 2 >= set->capacity)
        grow(set);
    return insert(set, hash ? hash : 1);
}

void hash_set_free(hash_set *set) {
    free(set->slots);
    *set = (hash_set){0};
}
