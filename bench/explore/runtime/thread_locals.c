/* A fiber has no thread pointer of its own, so the build sends every access through one of the two
 * functions here: __tls_get_addr, or its emulated form where the compiler offers nothing else. */
#include "explore/runtime/thread_locals.h"

#include "base/memory.h"
#include "explore/runtime/arena.h"
#include "explore/runtime/engine.h"
#include "explore/runtime/image.h"

typedef struct {
    unsigned long module, offset;
} tls_index;

typedef struct {
    size_t size, alignment;
    const void *unused, *image;
} emulated_variable;

typedef struct {
    const emulated_variable *variable;
    size_t offset;
} emulated_place;

static char initial_values[MOST_THREAD_LOCAL_BYTES];
static emulated_place *places;
static size_t place_count, place_capacity;

void thread_locals_open(const void *image, size_t initialised, size_t size) {
    library.thread_local_size = size;
    if (size <= MOST_THREAD_LOCAL_BYTES)
        memcpy(initial_values, image, initialised);
}

void thread_locals_renew(unsigned thread) {
    memcpy(arena_thread_locals(thread), initial_values, library.thread_local_size);
}

void *__tls_get_addr(tls_index *index);

void *WRAPPED(__tls_get_addr)(tls_index *index) {
    if (index->module != library.thread_local_module)
        return __tls_get_addr(index);
    return arena_thread_locals(running_thread) + index->offset;
}

static size_t place_variable(const emulated_variable *variable, const void *pc) {
    size_t offset = (library.thread_local_size + variable->alignment - 1) & -variable->alignment;
    if (offset + variable->size > MOST_THREAD_LOCAL_BYTES)
        engine_fail(FINDING_UNSUPPORTED, pc, "its thread-local variables exceed %d KiB",
                    MOST_THREAD_LOCAL_BYTES >> 10);
    if (variable->image)
        memcpy(initial_values + offset, variable->image, variable->size);
    for (unsigned thread = 0; thread < arena.threads; thread++)
        memcpy(arena_thread_locals(thread) + offset, initial_values + offset, variable->size);
    library.thread_local_size = offset + variable->size;
    places = reserve(places, &place_capacity, place_count + 1, sizeof *places);
    places[place_count++] = (emulated_place){variable, offset};
    return offset;
}

void *WRAPPED(__emutls_get_address)(const emulated_variable *variable) {
    for (size_t i = 0; i < place_count; i++)
        if (places[i].variable == variable)
            return arena_thread_locals(running_thread) + places[i].offset;
    return arena_thread_locals(running_thread) + place_variable(variable, CALLER_PC);
}
