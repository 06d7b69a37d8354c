/* Runs an object in a child process and tells a crash or a hang from a slow machine. */
#pragma once

#include <stdatomic.h>

#include "base/process.h"
#include "refine/mode.h"

/* Lives in shared memory. */
typedef struct {
    struct {
        _Alignas(GB_CACHE_LINE) _Atomic uint64_t count;
    } beats[MAX_PROGRAM_THREADS];
    _Alignas(GB_CACHE_LINE) atomic_bool excused; /* the harness, not the object, is at work */
} vital_signs;

/* Only `thread` writes its own count. */
static inline void vital_signs_beat(vital_signs *signs, unsigned thread) {
    _Atomic uint64_t *count = &signs->beats[thread].count;
    atomic_store_explicit(count, atomic_load_explicit(count, memory_order_relaxed) + 1,
                          memory_order_relaxed);
}

/* `quiet` discards what the child prints. */
process_end watch_child(void (*body)(void *context), void *context, vital_signs *signs, bool quiet);
