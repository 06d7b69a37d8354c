/* A priority queue in a binary heap, largest first. */
#include "refs/priority_queue.h"

#include <stdlib.h>
#include <string.h>

#include "refs/mksync.h"

typedef struct {
    gb_value *values; /* the children of i are 2i + 1 and 2i + 2 */
    size_t count, room;
    size_t bound; /* 0 for none */
} binary_heap;

static void adapt(void *state, const sequential *structure, const gb_config *config) {
    (void)config;
    ((binary_heap *)state)->bound = structure->bound;
}

static void release(void *state) {
    free(((binary_heap *)state)->values);
}

static inline void rise(gb_value *values, size_t hole, gb_value value) {
    for (; hole > 0 && values[(hole - 1) / 2] < value; hole = (hole - 1) / 2)
        values[hole] = values[(hole - 1) / 2];
    values[hole] = value;
}

static inline bool insert(binary_heap *heap, gb_value value) {
    if (heap->count > heap->bound - 1)
        return false;
    if (heap->count == heap->room) {
        heap->room = 2 * heap->room + 16;
        heap->values = sequential_resize(heap->values, heap->room, sizeof value);
    }
    rise(heap->values, heap->count++, value);
    return true;
}

/* The hole sinks all the way, which needs no branch that is hard to predict, and the last value
 * then rises from there. */
static inline gb_value take_largest(binary_heap *heap) {
    gb_value *values = heap->values, largest = values[0];
    size_t last = --heap->count, hole = 0;
    for (size_t child = 1; child < last; hole = child, child = 2 * hole + 1) {
        child += values[child + 1] > values[child];
        values[hole] = values[child];
    }
    rise(values, hole, values[last]);
    return largest;
}

MKSYNC_INLINE gb_value apply(void *state, unsigned method, gb_value value, gb_value unused) {
    (void)unused;
    binary_heap *heap = state;
    if (method == PRIORITY_INSERT)
        return insert(heap, value);
    if (!heap->count)
        return GB_NONE;
    return method == PRIORITY_POLL ? take_largest(heap) : heap->values[0];
}

static int largest_first(const void *left, const void *right) {
    gb_value a = *(const gb_value *)left, b = *(const gb_value *)right;
    return (a < b) - (a > b);
}

static size_t save(const void *state, gb_value *words, size_t room) {
    const binary_heap *heap = state;
    if (heap->count && heap->count <= room) {
        memcpy(words, heap->values, heap->count * sizeof *words);
        qsort(words, heap->count, sizeof *words, largest_first);
    }
    return heap->count;
}

static void load(void *state, const gb_value *words, size_t count) {
    ((binary_heap *)state)->count = 0;
    for (size_t i = 0; i < count; i++)
        insert(state, words[i]);
}

MKSYNC_DEFINE(apply);

const sequential sequential_priority_queue = {
    .name = "mksync-heap",
    .type = "priority-queue",
    .summary = "a binary heap behind one lock",
    .size = sizeof(binary_heap),
    .adapt = adapt,
    .takes_bound = true,
    .release = release,
    .apply = apply,
    .save = save,
    .load = load,
    .locked = MKSYNC_CALLS(apply),
};
REGISTER_SEQUENTIAL(sequential_priority_queue);
