/* What the workloads of maps and sets share. */
#pragma once

#include "refs/map.h"
#include "refs/set.h"
#include "types/workload_keys.h"

#define KEYED_INLINE static inline __attribute__((always_inline))

enum { USUAL_MAP_KEYS = 65536 };
enum { KEYED_METHODS = 3 }; /* the first three of either type insert, remove and look up */

static inline bool holds_values(const workload_thread *thread) {
    return thread->trial.target->type->methods[MAP_PUT].result == RESULT_VALUE;
}

/* A set is tallied like a map whose values are all `true`. */
KEYED_INLINE void tally_entry(tally *total, gb_value key, gb_value value) {
    tally_add(total, key * 0x9e3779b97f4a7c15U + value);
}

KEYED_INLINE gb_value look_up(const workload_thread *thread, bool is_map, gb_value key) {
    return is_map ? workload_call_as(thread, MAP_GET, SHAPE_VALUE_1, key, 0)
                  : workload_call_as(thread, SET_CONTAINS, SHAPE_BOOL_1, key, 0);
}

/* Returns whether the key is new. A set that has it counts as replacing its entry. */
KEYED_INLINE bool insert(workload_thread *thread, bool is_map, gb_value key) {
    gb_value value = is_map ? workload_fresh_value(thread) : true;
    gb_value previous = is_map ? workload_call_as(thread, MAP_PUT, SHAPE_VALUE_2, key, value)
                               : !workload_call_as(thread, SET_ADD, SHAPE_BOOL_1, key, 0);
    tally_entry(&thread->added, key, value);
    if (previous)
        tally_entry(&thread->taken, key, previous);
    return !previous;
}

KEYED_INLINE bool erase(workload_thread *thread, bool is_map, gb_value key) {
    gb_value previous = is_map ? workload_call_as(thread, MAP_REMOVE, SHAPE_VALUE_1, key, 0)
                               : workload_call_as(thread, SET_REMOVE, SHAPE_BOOL_1, key, 0);
    if (previous)
        tally_entry(&thread->taken, key, previous);
    return previous != GB_NONE;
}

KEYED_INLINE void tally_if_present(workload_thread *thread, bool is_map, gb_value key) {
    gb_value value = look_up(thread, is_map, key);
    if (value != GB_NONE)
        tally_entry(&thread->taken, key, value);
}

extern const workload churn_map, churn_set, grow_map, grow_set;
