/* What the C adapters share. */
#pragma once

#include <grainbench.h>
#include <stdlib.h>
#include <string.h>

/* Nodes retired before they are freed together; more would overflow jemalloc's thread cache. */
enum { PEER_RETIRE_BATCH = 128 };

/* For calls that have no way to report a lack of memory. */
static inline void *peer_allocate(size_t size) {
    void *memory = malloc(size);
    if (!memory)
        abort();
    return memory;
}

/* Zeroed cache lines that nothing else shares; NULL on failure. */
static inline void *peer_lines(size_t size) {
    size = (size + GB_CACHE_LINE - 1) / GB_CACHE_LINE * GB_CACHE_LINE;
    void *memory = aligned_alloc(GB_CACHE_LINE, size);
    return memory ? memset(memory, 0, size) : NULL;
}

static inline size_t peer_power_of_two(size_t at_least) {
    size_t power = 1;
    while (power < at_least)
        power *= 2;
    return power;
}

/* Every hash table starts this large. */
static inline size_t peer_most_keys(const gb_config *config) {
    return config->capacity < config->key_range ? config->capacity : config->key_range;
}

/* Whether every key can have a bucket to itself. If so, no hash function beats the key. */
static inline bool peer_keys_are_dense(const gb_config *config) {
    return config->key_range <= peer_power_of_two(peer_most_keys(config));
}

/* For a table that hashes a key to itself. Each step can be undone, so distinct keys stay distinct
 * and the table can be given the result in place of the key. */
static inline gb_value peer_hash(bool dense, gb_value key) {
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15;
    if (dense)
        return key;
    key *= golden_ratio;
    key = (key ^ key >> 32) * golden_ratio;
    return key ^ key >> 32;
}
