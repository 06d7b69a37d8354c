/* Workloads number their keys from 1; the layout decides what the object is given. Every layout
 * keeps the keys' order, so a range of numbers is a range of keys. */
#pragma once

#include "types/workload.h"

enum { MOST_KEYS = 1 << 26 };

extern const char *const key_layout_names[KEY_LAYOUT_COUNT];

/* Whether its workloads draw keys from a range. */
bool workload_is_keyed(const object_type *type);

/* For a workload's `fit`, while config.key_range is still the number of keys. */
bool keys_lay_out(workload_settings *settings, const object *target, failure *why);

static inline uint64_t keys_count(const workload_settings *settings) {
    return settings->config.key_range >> settings->key_shift;
}

static inline gb_value key_numbered(const workload_settings *settings, uint64_t number) {
    gb_value key = number << settings->key_shift;
    if (settings->keys == KEYS_SCATTERED)
        key -= scramble(number) >> (64 - settings->key_shift);
    return key;
}

/* Multiplying by it, modulo `count`, visits every number once and neighbours far apart. */
uint64_t keys_spreading_stride(uint64_t count);
