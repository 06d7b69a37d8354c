#include "explore/runtime/arena.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>

#define PREFERRED_ADDRESS ((void *)(uintptr_t)0x2000000000)

enum {
    STATIC_AREA_SIZE = 16 << 20,
    FIRST_REGION_SIZE = 1 << 29, /* thread 0 creates and fills the object */
    OTHER_REGION_SIZE = 1 << 25,
    GUARD_SIZE = 1 << 16,
    STAGGER = 5 * 64, /* keeps the threads' hot addresses in different cache sets */
};

arena_layout arena;

static void *map_lazily(void *address, size_t size) {
    void *memory = mmap(address, size, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return memory == MAP_FAILED ? NULL : memory;
}

void *arena_map_sparse(size_t size) {
    return map_lazily(NULL, size);
}

static size_t region_offset(unsigned thread) {
    return thread ? FIRST_REGION_SIZE + (size_t)(thread - 1) * OTHER_REGION_SIZE : 0;
}

static char *thread_area(unsigned thread) {
    return arena.stacks + (size_t)((arena.first_area + thread) % arena.threads) * THREAD_AREA_SIZE;
}

bool arena_open(unsigned threads, failure *why) {
    /* Replay files may rest on the addresses of the heap and of the first four stacks, so the next
     * four are taken from the static area. */
    unsigned borrowed = threads > 4 && threads <= 8 ? threads - 4 : 0;
    size_t before_stacks = STATIC_AREA_SIZE - (size_t)borrowed * THREAD_AREA_SIZE;
    size_t before_heap = before_stacks + (size_t)threads * THREAD_AREA_SIZE;
    size_t size = before_heap + region_offset(threads);
    char *start = map_lazily(PREFERRED_ADDRESS, size);
    if (!start)
        return fail_with(why, "cannot reserve %zu MiB of address space: %s", size >> 20,
                         strerror(errno));
    arena = (arena_layout){
        start, start + before_stacks, start + before_heap, start + size, threads, borrowed};
    for (unsigned thread = 0; thread < threads; thread++)
        mprotect(thread_area(thread), GUARD_SIZE, PROT_NONE);
    return true;
}

char *arena_region(unsigned thread) {
    return arena.heap + region_offset(thread) + (size_t)thread * STAGGER;
}

size_t arena_region_size(unsigned thread) {
    return (thread ? OTHER_REGION_SIZE : FIRST_REGION_SIZE) - (size_t)thread * STAGGER;
}

char *arena_stack(unsigned thread) {
    return thread_area(thread) + GUARD_SIZE;
}

size_t arena_stack_size(unsigned thread) {
    return THREAD_AREA_SIZE - GUARD_SIZE - MOST_THREAD_LOCAL_BYTES - (size_t)thread * STAGGER;
}

char *arena_thread_locals(unsigned thread) {
    return thread_area(thread) + THREAD_AREA_SIZE - MOST_THREAD_LOCAL_BYTES;
}
