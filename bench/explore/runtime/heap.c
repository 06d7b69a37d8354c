#include "explore/runtime/heap.h"

#include <malloc.h>
#include <stdlib.h>

#include "base/memory.h"
#include "explore/runtime/engine.h"
#include "explore/runtime/image.h"

enum { FREE_LISTS = 16, SLAB_BYTES = 1024, LINE = 64 };

typedef struct {
    char *start;
    size_t size, used;
    uint32_t free_lists[FREE_LISTS]; /* by size, modulo their number */
} region;

heap_state heap;
static region regions[MAX_RUNTIME_THREADS];
static heap_policy current_policy;
static size_t static_used;
static char *static_image; /* NULL until sealed */

static size_t round_up(size_t size, size_t unit) {
    return (size + unit - 1) & ~(unit - 1);
}

static size_t footprint(size_t size) {
    return size ? round_up(size, HEAP_GRANULE) : HEAP_GRANULE;
}

bool heap_open(failure *why) {
    for (unsigned thread = 0; thread < arena.threads; thread++)
        regions[thread] =
            (region){.start = arena_region(thread), .size = arena_region_size(thread)};
    heap.owners =
        arena_map_sparse((size_t)(arena.end - arena.heap) / HEAP_GRANULE * sizeof *heap.owners);
    heap.blocks = arena_map_sparse(MAX_HEAP_BLOCKS * sizeof *heap.blocks);
    return (heap.owners && heap.blocks) ||
           fail_with(why, "cannot reserve address space for the heap");
}

void heap_seal(void) {
    static_image = allocate(static_used, 1);
    memcpy(static_image, arena.start, static_used);
}

static uint32_t *owners_of(const char *address) {
    return &heap.owners[(size_t)(address - arena.heap) / HEAP_GRANULE];
}

void heap_reset(heap_policy policy) {
    for (unsigned thread = 0; thread < arena.threads; thread++) {
        if (regions[thread].used)
            memset(owners_of(regions[thread].start), 0,
                   regions[thread].used / HEAP_GRANULE * sizeof *heap.owners);
        regions[thread].used = 0;
        memset(regions[thread].free_lists, 0, sizeof regions[thread].free_lists);
    }
    memcpy(arena.start, static_image, static_used);
    heap.block_count = heap.live_count = 0;
    current_policy = policy;
}

void heap_visit_state(state_visitor visit, void *context) {
    visit(arena.start, static_used, context);
    visit(&heap, sizeof heap, context);
    visit(heap.blocks, (heap.block_count + 1) * sizeof *heap.blocks, context);
    visit(regions, arena.threads * sizeof *regions, context);
    for (const region *each = regions; each < regions + arena.threads; each++) {
        visit(each->start, each->used, context);
        visit(owners_of(each->start), each->used / HEAP_GRANULE * sizeof *heap.owners, context);
    }
}

static inline void set_live(heap_block *block, bool live) {
    uint32_t *owners = owners_of(block->start), owner = 2 * (uint32_t)(block - heap.blocks) + live;
    for (size_t i = footprint(block->size) / HEAP_GRANULE; i > 0; i--)
        *owners++ = owner;
    block->live = live;
}

static uint32_t *free_list(size_t size) {
    region *mine = &regions[current_policy == HEAP_GUARDED_SHARED ? 0 : running_thread];
    return &mine->free_lists[footprint(size) / HEAP_GRANULE % FREE_LISTS];
}

static void push_free(heap_block *block) {
    uint32_t *list = free_list(block->size);
    block->next_free = *list;
    *list = (uint32_t)(block - heap.blocks);
}

static heap_block *take_free(size_t size, size_t alignment) {
    for (uint32_t *link = free_list(size); *link; link = &heap.blocks[*link].next_free) {
        heap_block *block = &heap.blocks[*link];
        if (footprint(block->size) == footprint(size) &&
            !((uintptr_t)block->start & (alignment - 1))) {
            *link = block->next_free;
            return block;
        }
    }
    return NULL;
}

static inline heap_block *carve(size_t size, size_t alignment, size_t gap, const void *pc) {
    region *mine = &regions[running_thread];
    char *base = mine->start;
    size_t room = mine->size;
    size_t offset = round_up((uintptr_t)base + mine->used + gap, alignment) - (uintptr_t)base;
    if (size > room || offset > room - footprint(size) || heap.block_count + 1 == MAX_HEAP_BLOCKS)
        engine_fail(FINDING_UNSUPPORTED, pc,
                    "it allocates more than the %zu MiB that thread %u may have", (room >> 20) + 1,
                    running_thread);
    mine->used = offset + footprint(size);
    heap_block *block = &heap.blocks[++heap.block_count];
    *block = (heap_block){.start = base + offset, .size = size};
    return block;
}

static heap_block *carve_slab(size_t size, size_t alignment, const void *pc) {
    heap_block *first = carve(size, alignment < LINE ? LINE : alignment, 0, pc);
    size_t count = size < SLAB_BYTES ? SLAB_BYTES / footprint(size) : 1;
    for (size_t i = 1; i < count; i++)
        carve(size, alignment, 0, pc);
    while (--count)
        push_free(first + count);
    return first;
}

/* A static block's size sits just before it. */
static void *allocate_static(size_t size, size_t alignment) {
    size_t offset = round_up(static_used + HEAP_GRANULE, alignment);
    size_t room = (size_t)(arena.stacks - arena.start);
    if (size > room || offset > room - size)
        return NULL;
    static_used = offset + size;
    memcpy(arena.start + offset - sizeof size, &size, sizeof size);
    return arena.start + offset;
}

void *heap_allocate(size_t size, size_t alignment, int fill, const void *pc) {
    alignment = alignment < HEAP_GRANULE ? HEAP_GRANULE : alignment;
    if (!static_image)
        return allocate_static(size, alignment);
    heap_block *block = take_free(size, alignment);
    if (!block)
        block = current_policy == HEAP_PACKED ? carve_slab(size, alignment, pc)
                                              : carve(size, alignment, HEAP_GRANULE, pc);
    block->size = size;
    block->allocated_at = pc;
    set_live(block, true);
    heap.live_count++;
    memset(block->start, fill, size);
    active_engine->allocated(block);
    return block->start;
}

static bool is_static(const void *memory) {
    return arena_has(memory) && (const char *)memory < arena.stacks;
}

void heap_free(void *memory, const void *pc) {
    if (!memory || is_static(memory))
        return;
    if (!arena_has(memory) && !library_data_has(memory)) {
        free(memory); /* from a C library function that allocates */
        return;
    }
    heap.refused = memory;
    heap_block *block = heap_block_at(memory);
    if (!block || block->start != memory)
        engine_fail(FINDING_BAD_FREE, pc, "it frees a pointer that no allocation returned");
    if (!block->live)
        engine_fail(FINDING_BAD_FREE, pc, "double free: the block is already free");
    block->freed_at = pc;
    active_engine->freeing(block);
    block->reused = true;
    set_live(block, false);
    heap.live_count--;
    push_free(block);
}

size_t heap_usable_size(const void *memory) {
    size_t size = 0;
    if (is_static(memory))
        memcpy(&size, (const char *)memory - sizeof size, sizeof size);
    else if (!arena_has(memory))
        size = malloc_usable_size((void *)memory);
    else if (heap_block_at(memory))
        size = heap_block_at(memory)->size;
    return size;
}

void heap_refuse_access(const void *address, const void *pc) {
    const heap_block *block = heap_block_at(address);
    heap.refused = address;
    if (block && !block->live)
        engine_fail(FINDING_USE_AFTER_FREE, pc, "it touches a block that has been freed");
    engine_fail(FINDING_OUT_OF_BOUNDS, pc, "it touches heap memory outside every block");
}

/* Pushes newly reached blocks on a list threaded through next_free, which live ones do not use. */
static void reach_from(const char *start, size_t size, uint32_t *unvisited) {
    for (size_t at = -(uintptr_t)start % sizeof(void *); at + sizeof(void *) <= size;
         at += sizeof(void *)) {
        uint64_t word = 0;
        memcpy(&word, start + at, sizeof(void *));
        heap_block *block = heap_block_at((void *)(uintptr_t)(word << 16 >> 16)); /* less any tag */
        if (block && block->live && !block->reachable) {
            block->reachable = true;
            block->next_free = *unvisited;
            *unvisited = (uint32_t)(block - heap.blocks);
        }
    }
}

const heap_block *heap_find_leak(unsigned *leaked_blocks) {
    *leaked_blocks = 0;
    if (!heap.live_count)
        return NULL;
    uint32_t unvisited = 0;
    if (library.mailbox)
        *library.mailbox = (x86_mailbox){0}; /* a pointer left there would hide a leak */
    reach_from(library.data, library.data_size, &unvisited);
    reach_from(arena.start, static_used, &unvisited);
    for (unsigned thread = 0; thread < arena.threads; thread++)
        reach_from(arena_thread_locals(thread), library.thread_local_size, &unvisited);
    while (unvisited) {
        const heap_block *block = &heap.blocks[unvisited];
        unvisited = block->next_free;
        reach_from(block->start, block->size, &unvisited);
    }
    const heap_block *leak = NULL;
    for (uint32_t i = heap.block_count; i > 0; i--) {
        if (heap.blocks[i].live && !heap.blocks[i].reachable) {
            leak = &heap.blocks[i];
            ++*leaked_blocks;
        }
    }
    return leak;
}
