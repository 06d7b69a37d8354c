#include "check/dead_ends.h"

#include <stdlib.h>

#include "base/memory.h"

enum { FIRST_CAPACITY = 256, MOST_ENTRIES = 1 << 19, MOST_COMPARED = 64 };

static uint64_t hash_within(const held_values *held, reach seen) {
    uint32_t front = seen.front < held->head ? held->head : seen.front;
    uint32_t back = seen.back > held->tail ? held->tail : seen.back;
    uint64_t all = held->sums[held->tail] - held->sums[held->head];
    return front < back ? all - (held->sums[back] - held->sums[front]) : all;
}

static uint32_t *bucket_of(const dead_ends *known, fingerprint placed) {
    return &known->buckets[placed.low & (known->capacity - 1)];
}

static void link_entry(dead_ends *known, size_t index) {
    uint32_t *bucket = bucket_of(known, known->entries[index].placed);
    known->entries[index].next = *bucket;
    *bucket = (uint32_t)index;
}

static void make_room(dead_ends *known, size_t most_bytes) {
    size_t doubled = known->capacity ? 2 * known->capacity : FIRST_CAPACITY;
    if (known->capacity && (doubled > MOST_ENTRIES || doubled * sizeof(dead_end) > most_bytes))
        known->count = 0;
    else
        known->capacity = doubled;
    known->entries = reallocate(known->entries, known->capacity, sizeof(dead_end));
    free(known->buckets);
    known->buckets = allocate(known->capacity, sizeof *known->buckets);
    for (size_t i = 1; i <= known->count; i++)
        link_entry(known, i);
}

void dead_ends_add(dead_ends *known, fingerprint placed, const held_values *held, reach seen,
                   size_t most_bytes) {
    if (known->count + 1 >= known->capacity)
        make_room(known, most_bytes);
    known->entries[++known->count] = (dead_end){placed, hash_within(held, seen), seen, 0};
    link_entry(known, known->count);
}

bool dead_ends_include(const dead_ends *known, fingerprint placed, const held_values *held,
                       reach *seen) {
    if (!known->count)
        return false;
    uint32_t at = *bucket_of(known, placed);
    for (int compared = 0; at && compared < MOST_COMPARED;
         compared++, at = known->entries[at].next) {
        const dead_end *entry = &known->entries[at];
        if (entry->placed.low == placed.low && entry->placed.high == placed.high &&
            entry->values == hash_within(held, entry->seen)) {
            reach_widen(seen, entry->seen);
            return true;
        }
    }
    return false;
}

void dead_ends_free(dead_ends *known) {
    free(known->entries);
    free(known->buckets);
}
