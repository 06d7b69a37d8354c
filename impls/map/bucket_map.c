/* A hash map of cache-line buckets that grows by linear hashing (Litwin, 1980). Linearizable,
 * blocking. It never shrinks; overflow buckets are reused through pools, which destroy frees.
 *
 * Each bucket has a sequence lock. A call that changes nothing writes nothing, and a removal leaves
 * no trace, so there is never a rebuild.
 *
 * The table grows by one bucket at a time, which takes about half the keys of one older bucket. The
 * new size is published under the older bucket's lock. So a call that notes a bucket's version, and
 * then finds that the size still sends its key there, has the right bucket while that holds. */
#include "impls/map/bucket.h"

enum {
    KEYS_PER_4_BUCKETS = 5, /* so few that about 1 bucket in 20 overflows */
    MOST_UNCOUNTED = 16,    /* keys that a thread adds or removes before it tells the others */
    MOST_POOLS = 16,
    ROWS = 32,
};

typedef struct {
    _Alignas(GB_CACHE_LINE) int64_t uncounted;
} map_thread;

typedef struct {
    /* How many buckets there are, and above that, in one load, the least mask that covers them. */
    _Alignas(GB_CACHE_LINE) _Atomic uint64_t shape;
    /* Buckets never move. Row 0 has the first two, and row r those from 2^r up to 2^(r + 1). */
    _Alignas(GB_CACHE_LINE) bucket *rows[ROWS];
    node_pool *pools;
    size_t pool_mask, slots;
    int64_t most_uncounted;
    _Alignas(GB_CACHE_LINE) _Atomic int64_t keys;
    small_lock growing;
    map_thread threads[];
} bucket_map;

static void *create(const gb_config *config) {
    bucket_map *map = allocate_lines(sizeof *map + config->threads * sizeof *map->threads);
    map->rows[0] = allocate_lines(2 * sizeof(bucket));
    map->pool_mask = power_of_two_from(scaled_to_capacity(config, 1, MOST_POOLS)) - 1;
    map->pools = allocate_lines((map->pool_mask + 1) * sizeof *map->pools);
    map->slots = scaled_to_capacity(config, 1, BUCKET_SLOTS);
    map->most_uncounted = (int64_t)scaled_to_capacity(config, 1, MOST_UNCOUNTED);
    atomic_init(&map->shape, 1);
    return map;
}

static void destroy(void *self) {
    bucket_map *map = self;
    for (size_t row = 0; row < ROWS; row++)
        free(map->rows[row]);
    for (size_t i = 0; i <= map->pool_mask; i++)
        pool_destroy(&map->pools[i]);
    free(map->pools);
    free(map);
}

/* The table uses the low bits, so every bit of the key must reach them. */
FAST_PATH uint32_t hash_of(gb_value key) {
    uint64_t mixed = key * 0x9e3779b97f4a7c15U;
    return (uint32_t)((mixed ^ mixed >> 32) * 0x9e3779b97f4a7c15U >> 32);
}

FAST_PATH uint64_t shape_of(const bucket_map *map) {
    /* Acquire: pairs with add_bucket. */
    return atomic_load_explicit(&map->shape, memory_order_acquire);
}

/* The keys of a bucket that does not exist yet are in the one that it will be split from. */
FAST_PATH uint32_t index_of(uint64_t shape, uint32_t hash) {
    uint32_t mask = (uint32_t)(shape >> 32);
    return hash & mask >> ((hash & mask) >= (uint32_t)shape);
}

FAST_PATH unsigned row_of(uint32_t index) {
    return 31 ^ (unsigned)__builtin_clz(index | 1);
}

FAST_PATH bucket *bucket_at(const bucket_map *map, uint32_t index) {
    unsigned row = row_of(index);
    return &map->rows[row][index ^ (1U << row & ~1U)];
}

FAST_PATH chain chain_at(const bucket_map *map, uint32_t index) {
    return (chain){bucket_at(map, index), map->slots, &map->pools[index & map->pool_mask]};
}

/* A row is not cleared here, so its pages are touched one at a time as the table reaches them. */
static void add_row(bucket_map *map, unsigned row) {
    map->rows[row] = aligned_alloc(sizeof(bucket), sizeof(bucket) << row);
    if (!map->rows[row])
        abort();
}

static void add_bucket(bucket_map *map, uint32_t index) {
    uint32_t top_bit = 1U << row_of(index);
    uint64_t mask = ((uint64_t)2 << row_of(index)) - 1;
    if (index == top_bit && index > 1)
        add_row(map, row_of(index));
    chain old = chain_at(map, index - top_bit), fresh = chain_at(map, index);
    memset(fresh.first, 0, sizeof *fresh.first);
    uint64_t version = version_lock_now(&old.first->lock);
    size_t slot = 0;
    for (bucket *at = old.first; at;) {
        gb_value key = slot < BUCKET_SLOTS ? guarded_read(&at->keys[slot]) : 0;
        if (!key) {
            at = bucket_next(at);
            slot = 0;
        } else if (!(hash_of(key) & top_bit)) {
            slot++;
        } else {
            chain_append(fresh, key, guarded_read(&at->values[slot]));
            if (chain_delete(old, at, slot))
                break;
        }
    }
    /* Release: publishes the new bucket to shape_of. */
    atomic_store_explicit(&map->shape, mask << 32 | (index + 1), memory_order_release);
    version_unlock(&old.first->lock, version);
}

/* Adds at most twice the buckets that this thread's keys call for: no call is long, and the table
 * still catches up after a turn that another thread had. */
SLOW_PATH void report_keys(bucket_map *map, map_thread *mine) {
    int64_t added = mine->uncounted;
    int64_t keys = atomic_fetch_add_explicit(&map->keys, added, memory_order_relaxed) + added;
    int64_t wanted = (4 * keys + KEYS_PER_4_BUCKETS - 1) / KEYS_PER_4_BUCKETS;
    mine->uncounted = 0;
    if (added < 0 || wanted <= (uint32_t)shape_of(map) || !small_lock_try(&map->growing))
        return;
    uint32_t size = (uint32_t)shape_of(map);
    for (int64_t turns = 2 * added; turns > 0 && size < wanted && size < UINT32_MAX; turns--)
        add_bucket(map, size++);
    small_lock_release(&map->growing);
}

FAST_PATH void count_keys(bucket_map *map, unsigned thread, int64_t change) {
    map_thread *mine = &map->threads[thread];
    mine->uncounted += change;
    if (__builtin_expect(mine->uncounted * change >= map->most_uncounted, false))
        report_keys(map, mine);
}

/* What a key held while its chain had that version. */
typedef struct {
    uint32_t index;
    uint64_t version;
    bucket *home, *holder;
    gb_value value;
} sighting;

FAST_PATH bool try_look_up(const bucket_map *map, gb_value key, sighting *seen) {
    uint32_t hash = hash_of(key);
    uint64_t shape = shape_of(map);
    seen->index = index_of(shape, hash);
    seen->holder = seen->home = bucket_at(map, seen->index);
    seen->version = version_note(&seen->home->lock);
    uint64_t now = shape_of(map);
    if (__builtin_expect(now != shape, false) && index_of(now, hash) != seen->index)
        return false;
    for (;;) {
        seen->value = bucket_value(seen->holder, key);
        bucket *next = bucket_next(seen->holder);
        if (!version_holds(&seen->home->lock, seen->version))
            return false;
        if (__builtin_expect(!next, true) || seen->value != GB_NONE)
            return true;
        seen->holder = next;
    }
}

static gb_value get(void *self, unsigned thread, gb_value key) {
    (void)thread;
    sighting seen;
    while (!try_look_up(self, key, &seen)) {
    }
    return seen.value;
}

FAST_PATH gb_value insert(bucket_map *map, unsigned thread, gb_value key, gb_value value,
                          bool replacing) {
    sighting seen;
    for (;;) {
        if (!try_look_up(map, key, &seen))
            continue;
        if (!replacing && seen.value != GB_NONE)
            return seen.value;
        if (version_try_lock(&seen.home->lock, seen.version))
            break;
    }
    if (seen.value != GB_NONE)
        guarded_write(&seen.holder->values[bucket_slot(seen.holder, key)], value);
    else
        chain_append(chain_at(map, seen.index), key, value);
    version_unlock(&seen.home->lock, seen.version);
    if (seen.value == GB_NONE)
        count_keys(map, thread, 1);
    return seen.value;
}

static gb_value put(void *self, unsigned thread, gb_value key, gb_value value) {
    return insert(self, thread, key, value, true);
}

static gb_value put_if_absent(void *self, unsigned thread, gb_value key, gb_value value) {
    return insert(self, thread, key, value, false);
}

static gb_value remove_entry(void *self, unsigned thread, gb_value key) {
    sighting seen;
    for (;;) {
        if (!try_look_up(self, key, &seen))
            continue;
        if (seen.value == GB_NONE)
            return GB_NONE;
        if (version_try_lock(&seen.home->lock, seen.version))
            break;
    }
    chain_delete(chain_at(self, seen.index), seen.holder, bucket_slot(seen.holder, key));
    version_unlock(&seen.home->lock, seen.version);
    count_keys(self, thread, -1);
    return seen.value;
}

GB_MAP(.name = "bucket-map", .create = create, .destroy = destroy, .put = put, .get = get,
       .remove = remove_entry, .put_if_absent = put_if_absent,
       .summary = "a hash table of cache-line buckets that grows one bucket at a time");
