/* Allocation for the harness's own small needs; running out aborts. Code whose appetite depends on
 * its input checks a stated limit first. */
#pragma once

#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

__attribute__((returns_nonnull)) void *allocate(size_t count, size_t size); /* zeroed */
__attribute__((returns_nonnull)) void *reallocate(void *items, size_t count, size_t size);

/* Returns `items` with room for `needed` elements, doubling *capacity as required. */
__attribute__((returns_nonnull)) void *reserve(void *items, size_t *capacity, size_t needed,
                                               size_t size);

/* Adds an element to owner->array, which owner->count and owner->capacity describe. */
#define APPEND(owner, array, ...)                                                                  \
    ((owner)->array =                                                                              \
         reserve((owner)->array, &(owner)->capacity, (owner)->count + 1, sizeof *(owner)->array),  \
     (owner)->array[(owner)->count] = (__VA_ARGS__), (void)(owner)->count++)

/* Zeroed memory that stays shared with forked children. */
__attribute__((returns_nonnull)) void *allocate_shared(size_t size);
void free_shared(void *memory, size_t size);
