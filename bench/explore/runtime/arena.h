/* One mapping holds all that instrumented code can own: what its constructors allocated, then the
 * stacks, then a heap region per thread. It lies at a fixed address where the system allows, so
 * that code which hashes pointers behaves the same in a replay. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/failure.h"

enum { MAX_RUNTIME_THREADS = 128, THREAD_AREA_SIZE = 1 << 20, MOST_THREAD_LOCAL_BYTES = 1 << 18 };

typedef struct {
    char *start, *stacks, *heap, *end;
    unsigned threads, first_area; /* thread 0's place among the stacks */
} arena_layout;

extern arena_layout arena;

/* Once per process. */
bool arena_open(unsigned threads, failure *why);

/* Zeroed address space that costs nothing until it is touched; NULL on failure. */
void *arena_map_sparse(size_t size);

char *arena_region(unsigned thread);
size_t arena_region_size(unsigned thread);
char *arena_stack(unsigned thread);
size_t arena_stack_size(unsigned thread);
char *arena_thread_locals(unsigned thread);

static inline char *arena_stack_top(unsigned thread) {
    return arena_stack(thread) + arena_stack_size(thread);
}

static inline bool arena_has(const void *address) {
    return (uintptr_t)address - (uintptr_t)arena.start < (uintptr_t)(arena.end - arena.start);
}

static inline bool arena_heap_has(const void *address) {
    return (uintptr_t)address - (uintptr_t)arena.heap < (uintptr_t)(arena.end - arena.heap);
}

/* The thread whose stack or thread-local variables hold `address`, or -1. */
static inline int arena_thread_at(const void *address) {
    uintptr_t offset = (uintptr_t)address - (uintptr_t)arena.stacks;
    if (offset >= (uintptr_t)(arena.heap - arena.stacks))
        return -1;
    return (int)((offset / THREAD_AREA_SIZE + arena.threads - arena.first_area) % arena.threads);
}
