#include "refs/sequential.h"

#include <stdlib.h>
#include <string.h>

void *sequential_allocate(size_t size) {
    size_t padded = (size / GB_CACHE_LINE + 1) * GB_CACHE_LINE;
    void *memory = aligned_alloc(GB_CACHE_LINE, padded);
    if (!memory)
        abort();
    return memset(memory, 0, padded);
}

void *sequential_resize(void *items, size_t count, size_t size) {
    void *resized = reallocarray(items, count, size);
    if (!resized)
        abort();
    return resized;
}

void sequential_init(const sequential *structure, void *state, const gb_config *config) {
    if (structure->init)
        structure->init(state, config);
    if (structure->adapt)
        structure->adapt(state, structure, config);
}

void *sequential_create(const sequential *structure, const gb_config *config) {
    void *state = sequential_allocate(structure->size);
    sequential_init(structure, state, config);
    return state;
}

void sequential_destroy(const sequential *structure, void *state) {
    if (structure->release)
        structure->release(state);
    free(state);
}
