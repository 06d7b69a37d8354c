/* Allocation in the C and C++ libraries. */
#include <errno.h>
#include <sys/mman.h>

#include "explore/runtime/engine.h"
#include "explore/runtime/heap.h"

/* Not zero, so that code which forgets to initialise memory goes wrong the same way every time. */
enum { UNINITIALISED = 0xa5, PAGE_SIZE = 4096 };

static size_t product(size_t count, size_t size) {
    size_t total;
    return __builtin_mul_overflow(count, size, &total) ? SIZE_MAX : total;
}

static void *move_block(void *memory, size_t size, const void *pc) {
    void *moved = heap_allocate(size, 0, UNINITIALISED, pc);
    if (memory) {
        size_t kept = heap_usable_size(memory) < size ? heap_usable_size(memory) : size;
        engine_access(memory, kept, false, pc);
        memcpy(moved, memory, kept);
        heap_free(memory, pc);
    }
    return moved;
}

void *WRAPPED(malloc)(size_t size) {
    return heap_allocate(size, 0, UNINITIALISED, CALLER_PC);
}
void *WRAPPED(calloc)(size_t count, size_t size) {
    return heap_allocate(product(count, size), 0, 0, CALLER_PC);
}
void *WRAPPED(realloc)(void *memory, size_t size) {
    return move_block(memory, size, CALLER_PC);
}
void *WRAPPED(reallocarray)(void *memory, size_t count, size_t size) {
    return move_block(memory, product(count, size), CALLER_PC);
}
void *WRAPPED(aligned_alloc)(size_t alignment, size_t size) {
    return heap_allocate(size, alignment, UNINITIALISED, CALLER_PC);
}
WRAPPED_LIKE(memalign, aligned_alloc);

void *WRAPPED(valloc)(size_t size) {
    return heap_allocate(size, PAGE_SIZE, UNINITIALISED, CALLER_PC);
}

int WRAPPED(posix_memalign)(void **memory, size_t alignment, size_t size) {
    if (alignment < sizeof(void *) || alignment & (alignment - 1))
        return EINVAL;
    *memory = heap_allocate(size, alignment, UNINITIALISED, CALLER_PC);
    return 0;
}

void WRAPPED(free)(void *memory) {
    heap_free(memory, CALLER_PC);
}
size_t WRAPPED(malloc_usable_size)(void *memory) {
    return heap_usable_size(memory);
}

void *WRAPPED(mmap)(void *address, size_t size, int protection, int flags, int file, off_t offset) {
    (void)address, (void)protection, (void)file, (void)offset;
    if (!(flags & MAP_ANONYMOUS) || flags & MAP_FIXED)
        engine_fail(FINDING_UNSUPPORTED, CALLER_PC, "it maps a file or a fixed address");
    return heap_allocate(size, PAGE_SIZE, 0, CALLER_PC);
}

WRAPPED_LIKE(mmap64, mmap);

int WRAPPED(munmap)(void *memory, size_t size) {
    const heap_block *block = heap_block_at(memory);
    if (block && (block->start != memory || block->size > size))
        engine_fail(FINDING_UNSUPPORTED, CALLER_PC, "it unmaps part of a mapping");
    heap_free(memory, CALLER_PC);
    return 0;
}

/* operator new and new[], with and without nothrow; then the same with an alignment. */
WRAPPED_LIKE(_Znwm, malloc);
WRAPPED_LIKE(_Znam, malloc);
WRAPPED_LIKE(_ZnwmRKSt9nothrow_t, malloc);
WRAPPED_LIKE(_ZnamRKSt9nothrow_t, malloc);

void *WRAPPED(_ZnwmSt11align_val_t)(size_t size, size_t alignment) {
    return heap_allocate(size, alignment, UNINITIALISED, CALLER_PC);
}

WRAPPED_LIKE(_ZnamSt11align_val_t, _ZnwmSt11align_val_t);
WRAPPED_LIKE(_ZnwmSt11align_val_tRKSt9nothrow_t, _ZnwmSt11align_val_t);
WRAPPED_LIKE(_ZnamSt11align_val_tRKSt9nothrow_t, _ZnwmSt11align_val_t);

/* operator delete and delete[]; a size, an alignment or nothrow after the pointer is not needed. */
#define DELETE(rest)                                                                               \
    WRAPPED_LIKE(_ZdlPv##rest, free);                                                              \
    WRAPPED_LIKE(_ZdaPv##rest, free)
DELETE();
DELETE(m);
DELETE(RKSt9nothrow_t);
DELETE(St11align_val_t);
DELETE(mSt11align_val_t);
DELETE(St11align_val_tRKSt9nothrow_t);

static char *duplicate(const char *text, size_t most, const void *pc) {
    size_t length = strnlen(text, most);
    engine_access(text, length + (length < most), false, pc);
    return memcpy(heap_allocate(length + 1, 0, 0, pc), text, length);
}

char *WRAPPED(strdup)(const char *text) {
    return duplicate(text, PTRDIFF_MAX, CALLER_PC);
}
char *WRAPPED(strndup)(const char *text, size_t most) {
    return duplicate(text, most, CALLER_PC);
}
