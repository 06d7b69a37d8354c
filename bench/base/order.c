/* A distribution sort with about as many buckets as keys. Timestamps are spread evenly and arrive
 * nearly in order, so one level usually suffices and its accesses are nearly sequential. Each level
 * consumes at least three bits of the keys, which bounds the depth. */
#include "base/order.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "base/audit.h"
#include "base/large.h"

enum { FEW = 32 };

typedef struct {
    const char *first;
    size_t stride;
} key_column;

static inline uint64_t key_at(key_column keys, uint32_t index) {
    return *(const uint64_t *)(keys.first + index * keys.stride);
}

static inline void insertion_sort(key_column keys, uint32_t *order, size_t count) {
    for (size_t i = 1; i < count; i++) {
        uint32_t moved = order[i];
        uint64_t key = key_at(keys, moved);
        size_t place = i;
        for (; place > 0 && key_at(keys, order[place - 1]) > key; place--)
            order[place] = order[place - 1];
        order[place] = moved;
    }
}

static void distribution_sort(key_column keys, uint32_t *order, size_t count) {
    uint64_t least = UINT64_MAX, most = 0, most_finite = 0;
    bool sorted = true;
    for (size_t i = 0; i < count; i++) {
        uint64_t key = key_at(keys, order[i]);
        sorted &= key >= most;
        least = key < least ? key : least;
        most = key > most ? key : most;
        most_finite = key > most_finite && key != UINT64_MAX ? key : most_finite;
    }
    if (sorted)
        return;
    unsigned shift = 0;
    while ((most_finite - least) >> shift > count / 2)
        shift++;
    /* UINT64_MAX, which stands for "never", gets the last bucket and does not stretch the rest. */
    size_t last = (size_t)((most_finite - least) >> shift) + 1;
    uint32_t *ends = allocate_large(last + 2 + count, sizeof *ends), *unsorted = ends + last + 2;
    memcpy(unsorted, order, count * sizeof *order);
    for (size_t i = 0; i < count; i++) {
        uint64_t key = key_at(keys, unsorted[i]);
        ends[(key == UINT64_MAX ? last : (key - least) >> shift) + 1]++;
    }
    for (size_t bucket = 0; bucket < last; bucket++)
        ends[bucket + 1] += ends[bucket];
    for (size_t i = 0; i < count; i++) {
        uint64_t key = key_at(keys, unsorted[i]);
        order[ends[key == UINT64_MAX ? last : (key - least) >> shift]++] = unsorted[i];
    }
    for (size_t bucket = 0, begin = 0; bucket < last; begin = ends[bucket++]) {
        if (ends[bucket] - begin > FEW)
            distribution_sort(keys, order + begin, ends[bucket] - begin);
        else
            insertion_sort(keys, order + begin, ends[bucket] - begin);
    }
    free(ends);
}

static bool is_in_order(key_column keys, const uint32_t *order, size_t count) {
    for (size_t i = 1; i < count; i++) {
        uint64_t before = key_at(keys, order[i - 1]), key = key_at(keys, order[i]);
        if (before > key || (before == key && order[i - 1] >= order[i]))
            return false;
    }
    return true;
}

uint32_t *order_by(const uint64_t *first_key, size_t stride, size_t count) {
    key_column keys = {(const char *)first_key, stride};
    uint32_t *order = allocate_large(count, sizeof *order);
    for (size_t i = 0; i < count; i++)
        order[i] = (uint32_t)i;
    if (count > FEW)
        distribution_sort(keys, order, count);
    else
        insertion_sort(keys, order, count);
    audit(is_in_order(keys, order, count));
    return order;
}
