/* The allocator that instrumented code gets. A freed block is the next one of its size to be handed
 * out, so ABA can happen. Each thread has a region and free lists of its own, so the addresses it
 * gets depend on its own past alone and allocation need not be a scheduling point. */
#pragma once

#include "explore/runtime/arena.h"
#include "explore/runtime/engine.h"

enum { HEAP_GRANULE = 16, MAX_HEAP_BLOCKS = 1 << 22 };

typedef struct heap_block {
    char *start;
    size_t size;
    const void *allocated_at, *freed_at;
    uint32_t next_free;
    bool live, reused, reachable;
} heap_block;

typedef enum {
    HEAP_GUARDED,        /* gaps between blocks reveal overruns */
    HEAP_GUARDED_SHARED, /* and any thread may get any freed block */
    HEAP_PACKED,         /* blocks of a size lie side by side, as under jemalloc */
} heap_policy;

typedef struct {
    uint32_t *owners;   /* per granule: twice its block's index, plus one while that is live */
    heap_block *blocks; /* from index 1 */
    uint32_t block_count, live_count;
    const void *refused; /* the address behind a finding about the heap */
} heap_state;

extern heap_state heap;

bool heap_open(failure *why);
/* Ends the time in which allocations are static: they are kept, and their contents restored. */
void heap_seal(void);
void heap_reset(heap_policy policy);
void heap_visit_state(state_visitor visit, void *context);

/* The new memory holds `fill` in every byte. */
void *heap_allocate(size_t size, size_t alignment, int fill, const void *pc);
void heap_free(void *memory, const void *pc);
size_t heap_usable_size(const void *memory);

/* A live block that no global or thread-local variable leads to, or NULL. */
const heap_block *heap_find_leak(unsigned *leaked_blocks);

/* For an address in arena.heap. */
static inline uint32_t heap_owner(const void *address) {
    return heap.owners[(size_t)((const char *)address - arena.heap) / HEAP_GRANULE];
}

/* Live or not; NULL if the address is in none. */
static inline heap_block *heap_block_at(const void *address) {
    uint32_t owner = arena_heap_has(address) ? heap_owner(address) : 0;
    return owner ? &heap.blocks[owner / 2] : NULL;
}

__attribute__((noreturn, cold)) void heap_refuse_access(const void *address, const void *pc);

static inline void heap_check_access(const void *address, size_t size, const void *pc) {
    if (!arena_heap_has(address))
        return;
    uint32_t owner = heap_owner(address);
    if (!(owner & 1))
        heap_refuse_access(address, pc);
    const heap_block *block = &heap.blocks[owner / 2];
    if (size > (size_t)(block->start + block->size - (const char *)address) ||
        (const char *)address >= block->start + block->size)
        heap_refuse_access(block->start + block->size, pc);
}
