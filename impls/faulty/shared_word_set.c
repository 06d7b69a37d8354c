/* Bug: keys that disturb each other. A bitmap with relaxed updates keeps `per-key`, but this one
 * removes a key by storing the whole word back, which undoes a neighbour's update. */
#include <stdatomic.h>

#include "impls/memory.h"

enum { KEYS_PER_WORD = 64 };

static void *create(const gb_config *config) {
    return allocate_lines((config->key_range / KEYS_PER_WORD + 1) * sizeof(_Atomic uint64_t));
}

static _Atomic uint64_t *word_of(void *self, gb_value key) {
    return (_Atomic uint64_t *)self + key / KEYS_PER_WORD;
}

static uint64_t bit_of(gb_value key) {
    return (uint64_t)1 << key % KEYS_PER_WORD;
}

static bool add(void *self, unsigned thread, gb_value key) {
    (void)thread;
    return !(atomic_fetch_or_explicit(word_of(self, key), bit_of(key), memory_order_relaxed) &
             bit_of(key));
}

static bool remove_key(void *self, unsigned thread, gb_value key) {
    (void)thread;
    uint64_t word = atomic_load_explicit(word_of(self, key), memory_order_relaxed);
    atomic_store_explicit(word_of(self, key), word & ~bit_of(key),
                          memory_order_relaxed); /* the bug */
    return word & bit_of(key);
}

static bool contains(void *self, unsigned thread, gb_value key) {
    (void)thread;
    return atomic_load_explicit(word_of(self, key), memory_order_relaxed) & bit_of(key);
}

GB_SET(.name = "shared-word-set", .create = create, .destroy = free, .add = add,
       .remove = remove_key, .contains = contains,
       .summary = "remove stores back the bits of other keys", .condition = "per-key",
       .progress = "wait-free", .role = "faulty");
