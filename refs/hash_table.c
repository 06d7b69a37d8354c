/* A map and a set in one open-addressed table: linear probing, at most half full, and removal by
 * shifting back, so that no tombstones build up. */
#include <stdlib.h>
#include <string.h>

#include "refs/map.h"
#include "refs/mksync.h"
#include "refs/set.h"

typedef struct {
    gb_value key, value; /* a free slot has no value */
} entry;

typedef struct {
    entry *slots;
    size_t count;
    unsigned bits;
} hash_table;

enum {
    FEWEST_BITS = 3,
    MOST_INITIAL_BITS = 22,
    MOST_SPARE_BITS = 3, /* that load keeps */
};

static inline size_t slot_count(const hash_table *table) {
    return (size_t)1 << table->bits;
}

static inline size_t home_of(const hash_table *table, gb_value key) {
    return (size_t)(key * 0x9e3779b97f4a7c15U >> (64 - table->bits));
}

/* The key's slot, or the free one where it would go. */
static inline entry *find(const hash_table *table, gb_value key) {
    size_t at = home_of(table, key);
    while (table->slots[at].key != key && table->slots[at].value)
        at = (at + 1) & (slot_count(table) - 1);
    return &table->slots[at];
}

static void allocate_slots(hash_table *table, unsigned bits) {
    table->bits = bits;
    table->slots = sequential_allocate(slot_count(table) * sizeof *table->slots);
}

static void grow(hash_table *table) {
    hash_table old = *table;
    allocate_slots(table, old.bits + 1);
    for (size_t i = 0; i < slot_count(&old); i++)
        if (old.slots[i].value)
            *find(table, old.slots[i].key) = old.slots[i];
    free(old.slots);
}

static inline gb_value put(hash_table *table, gb_value key, gb_value value) {
    entry *slot = find(table, key);
    gb_value previous = slot->value;
    *slot = (entry){key, value};
    if (!previous && ++table->count > slot_count(table) / 2)
        grow(table);
    return previous;
}

static inline gb_value take(hash_table *table, gb_value key) {
    size_t mask = slot_count(table) - 1, hole = (size_t)(find(table, key) - table->slots);
    gb_value previous = table->slots[hole].value;
    if (!previous)
        return GB_NONE;
    for (size_t at = (hole + 1) & mask; table->slots[at].value; at = (at + 1) & mask) {
        size_t displacement = (at - home_of(table, table->slots[at].key)) & mask;
        if (displacement >= ((at - hole) & mask)) {
            table->slots[hole] = table->slots[at];
            hole = at;
        }
    }
    table->slots[hole] = (entry){0};
    table->count--;
    return previous;
}

static bool has(const hash_table *table, gb_value value) {
    for (size_t i = 0; i < slot_count(table); i++)
        if (table->slots[i].value == value)
            return true;
    return false;
}

MKSYNC_INLINE gb_value apply_map(void *state, unsigned method, gb_value key, gb_value value) {
    if (method == MAP_GET)
        return find(state, key)->value;
    if (method == MAP_PUT)
        return put(state, key, value);
    if (method == MAP_PUT_IF_ABSENT) {
        gb_value present = find(state, key)->value;
        return present ? present : put(state, key, value);
    }
    return method == MAP_REMOVE ? take(state, key) : has(state, key);
}

/* Looks up each key of the range, or passes over the slots if they are fewer. */
static gb_value count_range(const hash_table *table, gb_value low, gb_value high) {
    gb_value count = 0;
    if (low <= high && high - low < slot_count(table)) {
        for (gb_value offset = 0; offset <= high - low; offset++)
            count += find(table, low + offset)->value;
        return count;
    }
    for (const entry *at = table->slots; at < table->slots + slot_count(table); at++)
        count += at->value && low <= at->key && at->key <= high;
    return count;
}

MKSYNC_INLINE gb_value apply_set(void *state, unsigned method, gb_value key, gb_value high) {
    if (method == SET_CONTAINS)
        return find(state, key)->value;
    if (method == SET_COUNT_RANGE)
        return count_range(state, key, high);
    return method == SET_ADD ? !put(state, key, true) : take(state, key);
}

static unsigned bits_for(size_t keys) {
    unsigned bits = FEWEST_BITS;
    while (bits < MOST_INITIAL_BITS && keys > (size_t)1 << (bits - 1))
        bits++;
    return bits;
}

/* Sized for all it may have to hold, so that no measured call pays for a rehash. */
static void init(void *state, const gb_config *config) {
    size_t keys = config->capacity < config->key_range ? config->capacity : config->key_range;
    allocate_slots(state, bits_for(keys));
}

static void release(void *state) {
    free(((hash_table *)state)->slots);
}

static int by_key(const void *left, const void *right) {
    gb_value a = *(const gb_value *)left, b = *(const gb_value *)right;
    return (a > b) - (a < b);
}

static size_t save(const void *state, gb_value *words, size_t room) {
    const hash_table *table = state;
    if (table->count && 2 * table->count <= room) {
        gb_value *next = words;
        for (size_t i = 0; i < slot_count(table); i++) {
            if (table->slots[i].value) {
                *next++ = table->slots[i].key;
                *next++ = table->slots[i].value;
            }
        }
        qsort(words, table->count, 2 * sizeof *words, by_key);
    }
    return 2 * table->count;
}

/* Checkers save and load at every step, and both cost a pass over the slots. */
static void load(void *state, const gb_value *words, size_t count) {
    hash_table *table = state;
    if (table->bits > bits_for(count / 2) + MOST_SPARE_BITS) {
        release(table);
        allocate_slots(table, bits_for(count / 2));
    } else {
        memset(table->slots, 0, slot_count(table) * sizeof *table->slots);
    }
    table->count = 0;
    for (size_t i = 0; i < count; i += 2)
        put(table, words[i], words[i + 1]);
}

MKSYNC_DEFINE(apply_map);
MKSYNC_DEFINE(apply_set);

#define HASH_TABLE                                                                                 \
    .summary = "an open-addressed hash table behind one lock", .size = sizeof(hash_table),         \
    .init = init, .release = release, .save = save, .load = load

const sequential sequential_hash_map = {
    .name = "mksync-hash-map",
    .type = "map",
    .apply = apply_map,
    .locked = MKSYNC_CALLS(apply_map),
    HASH_TABLE,
};
REGISTER_SEQUENTIAL(sequential_hash_map);

const sequential sequential_hash_set = {
    .name = "mksync-hash-set",
    .type = "set",
    .apply = apply_set,
    .locked = MKSYNC_CALLS(apply_set),
    HASH_TABLE,
};
REGISTER_SEQUENTIAL(sequential_hash_set);
