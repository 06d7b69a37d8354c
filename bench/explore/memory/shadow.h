/* What is known about each word of memory: when each thread last touched it, which finds data
 * races, and which atomic location it belongs to. */
#pragma once

#include "explore/memory/clock.h"
#include "explore/runtime/heap.h"
#include "explore/runtime/image.h"

enum { WORD = 8, SHADOW_PAGE = 4096, RECENT_WORDS = 4096 };

typedef enum { ATOMIC_READ, ATOMIC_WRITE, PLAIN_READ, PLAIN_WRITE, ACCESS_KINDS } access_kind;

typedef struct cell {
    /* conflicts[k]: each thread's latest access that would race with an access of kind k. */
    vector_clock conflicts[ACCESS_KINDS];
    uint16_t locations[WORD]; /* per byte; 0 is none */
    uint32_t generation;      /* of the execution it describes */
    uint32_t cleared;         /* the execution in which it is known to be whole, live memory */
    struct cell *halves;      /* once parts of it have been touched apart */
} cell;

typedef struct {
    const void *address;
    cell *word;
} recent_word;

typedef struct {
    recent_word recent[RECENT_WORDS]; /* a word keeps its cell for good, so these never go stale */
    cell **pages;
    size_t arena_size;
    uint32_t generation;
    const cell *raced; /* where the last race was found, as it was then */
} shadow_state;

extern shadow_state shadow;

void shadow_reset(void);
cell *shadow_add_page(size_t page);

/* `at` is the thread's own time. Whatever would race with an access before a plain write races with
 * that write too, so it replaces them all. */
static inline void cell_record(cell *touched, access_kind kind, vector_clock at) {
    vector_clock *conflicts = touched->conflicts;
    if (kind == PLAIN_WRITE) {
#pragma GCC unroll 4
        for (int each = 0; each < ACCESS_KINDS; each++)
            clock_set(&conflicts[each], at);
        return;
    }
    clock_raise(&conflicts[PLAIN_WRITE], at);
    if (kind == ATOMIC_WRITE)
        clock_raise(&conflicts[PLAIN_READ], at);
    if (kind == PLAIN_READ)
        clock_raise(&conflicts[ATOMIC_WRITE], at);
}

/* Forgets what an earlier execution left. */
static inline void cell_renew(cell *word) {
    if (word->generation == shadow.generation)
        return;
    __builtin_memset(word->conflicts, 0, sizeof word->conflicts);
    __builtin_memset(word->locations, 0, sizeof word->locations);
    word->generation = shadow.generation;
    word->halves = NULL;
}

/* NULL for memory that is not the library's. */
static inline cell *shadow_cell(const void *address) {
    size_t offset = (uintptr_t)address - (uintptr_t)arena.start;
    if (!arena_has(address)) {
        if (!library_data_has(address))
            return NULL;
        offset =
            shadow.arena_size + ((uintptr_t)address - ((uintptr_t)library.data & -(uintptr_t)WORD));
    }
    cell *page = shadow.pages[offset / SHADOW_PAGE];
    if (!page)
        page = shadow_add_page(offset / SHADOW_PAGE);
    cell *found = &page[offset % SHADOW_PAGE / WORD];
    cell_renew(found);
    return found;
}

/* The cell for an aligned access that needs no further look at the heap; otherwise NULL. */
static inline cell *shadow_cleared_cell(const void *address) {
    size_t offset = (uintptr_t)address - (uintptr_t)arena.start;
    cell *page = offset < shadow.arena_size ? shadow.pages[offset / SHADOW_PAGE] : NULL;
    if (!page)
        return NULL;
    cell *found = &page[offset % SHADOW_PAGE / WORD];
    return found->cleared == shadow.generation ? found : NULL;
}

static inline recent_word *shadow_recent_slot(const void *address) {
    return &shadow.recent[(uintptr_t)address / WORD % RECENT_WORDS];
}

void shadow_remember(const void *address);

/* Like shadow_cleared_cell, but only for an unsplit word that has been remembered. */
static inline cell *shadow_recent_word(const void *address) {
    const recent_word *slot = shadow_recent_slot(address);
    if (slot->address != address)
        return NULL;
    cell *word = slot->word;
    return word->cleared == shadow.generation && !word->halves ? word : NULL;
}

/* The unsplit cell or half for exactly these bytes of `word`, or NULL. */
static inline cell *cell_part(cell *word, const void *address, size_t size) {
    if (size == WORD)
        return (uintptr_t)address % WORD || word->halves ? NULL : word;
    if (size != WORD / 2 || (uintptr_t)address % size || !word->halves)
        return NULL;
    cell *half = &word->halves[(uintptr_t)address / size % 2];
    return half->halves ? NULL : half;
}

/* A bit for each thread that an access to all of an unsplit cell would race with. */
static inline unsigned cell_races(const cell *touched, access_kind kind, const vector_clock *now) {
    return clock_lanes_after(touched->conflicts[kind], *now);
}

/* The same for a cell that may be split. */
unsigned cell_races_anywhere(const cell *touched, access_kind kind, const vector_clock *now);

/* Records any access by the running thread. Returns a bit for each thread that it races with. */
unsigned shadow_touch(const void *address, size_t size, access_kind kind, const vector_clock *now);

/* Lets later accesses to this word of live memory take the short way. NULL if they cannot. */
cell *shadow_clear_word(const void *address);

/* Allocating and freeing both count as writing the whole block. `at` is the thread's own time. */
void shadow_allocate(const heap_block *block, vector_clock at, bool clear);
unsigned shadow_free(const heap_block *block, const vector_clock *now);
