/* The buckets of bucket-map, and what is done to one chain of them. A chain is packed: its entries
 * fill the slots in order, and no overflow bucket is empty. The first bucket's lock guards it all.
 */
#pragma once

#include "impls/reclaim/pool.h"
#include "impls/version_lock.h"

enum { BUCKET_SLOTS = 3, BUCKET_BYTES = 64 };

typedef struct bucket {
    _Alignas(BUCKET_BYTES) version_lock lock; /* unused in an overflow bucket */
    _Atomic(struct bucket *) overflow;
    guarded_word keys[BUCKET_SLOTS], values[BUCKET_SLOTS]; /* both 0 in a free slot */
} bucket;

/* A chain that this thread has locked. */
typedef struct {
    bucket *first;
    size_t slots; /* that each bucket may use */
    node_pool *pool;
} chain;

/* Relaxed, as a guarded word is: follow it only under the lock, or once version_holds has agreed.
 * The bucket was then published by version_unlock, or with the table's new size. */
FAST_PATH bucket *bucket_next(const bucket *at) {
    return atomic_load_explicit(&at->overflow, memory_order_relaxed);
}

static inline void bucket_link(bucket *at, bucket *next) {
    atomic_store_explicit(&at->overflow, next, memory_order_relaxed);
}

/* Which slot matches cannot be predicted, so these compare without branching. */
FAST_PATH gb_value bucket_value(const bucket *at, gb_value key) {
    gb_value value = GB_NONE;
#pragma GCC unroll 3
    for (size_t i = 0; i < BUCKET_SLOTS; i++)
        value |= guarded_read(&at->values[i]) & -(gb_value)(guarded_read(&at->keys[i]) == key);
    return value;
}

/* The key is in the bucket. */
FAST_PATH size_t bucket_slot(const bucket *at, gb_value key) {
    return (size_t)(guarded_read(&at->keys[1]) == key) +
           2 * (size_t)(guarded_read(&at->keys[2]) == key);
}

FAST_PATH size_t bucket_count(const bucket *at) {
    size_t count = 0;
#pragma GCC unroll 3
    for (size_t i = 0; i < BUCKET_SLOTS; i++)
        count += guarded_read(&at->keys[i]) != 0;
    return count;
}

FAST_PATH void bucket_set(bucket *at, size_t slot, gb_value key, gb_value value) {
    guarded_write(&at->keys[slot], key);
    guarded_write(&at->values[slot], value);
}

FAST_PATH void chain_append(chain into, gb_value key, gb_value value) {
    bucket *last = into.first;
    for (bucket *next; (next = bucket_next(last));)
        last = next;
    size_t count = bucket_count(last);
    if (__builtin_expect(count < into.slots, true)) {
        bucket_set(last, count, key, value);
        return;
    }
    bucket *added = pool_take(into.pool, sizeof *added);
    /* A reader of its last chain that sees these writes must see that chain's lock taken. */
    atomic_thread_fence(memory_order_release);
    bucket_set(added, 0, key, value);
    bucket_link(last, added);
}

/* The chain's last entry takes the slot. Returns whether `at` has left the chain. */
FAST_PATH bool chain_delete(chain from, bucket *at, size_t slot) {
    bucket *before = NULL, *last = from.first;
    for (bucket *next; (next = bucket_next(last)); last = next)
        before = last;
    size_t end = bucket_count(last) - 1;
    bucket_set(at, slot, guarded_read(&last->keys[end]), guarded_read(&last->values[end]));
    bucket_set(last, end, 0, GB_NONE);
    if (__builtin_expect(!before, true) || end > 0)
        return false;
    bucket_link(before, NULL);
    pool_return(from.pool, last);
    return at == last;
}
