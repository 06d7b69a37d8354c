/* While one thread runs alone nothing can race or be stale, so its engine only watches the heap.
 * The concurrent engine does the same and more. */
#pragma once

#include "explore/execution/stop.h"
#include "explore/runtime/heap.h"

enum { NULL_PAGE_SIZE = 4096 };

static inline void check_address(const void *address, size_t size, const void *pc) {
    if ((uintptr_t)address < NULL_PAGE_SIZE)
        execution_fail(FINDING_CRASH, "it dereferences a null pointer", pc);
    heap_check_access(address, size, pc);
}

extern const engine sequential_engine;

void allocated_alone(const heap_block *block);
void freeing_alone(const heap_block *block);

/* On a shared heap, a free happens before the allocation that reuses its block. */
vector_clock block_freed_at(const heap_block *block);
