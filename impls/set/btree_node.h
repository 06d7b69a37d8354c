/* The nodes of btree-set, and what is done to one of them. Anything may be read at any time, and
 * is right if the node's version then holds. Whoever writes has the node's lock. */
#pragma once

#include "impls/version_lock.h"

enum { NODE_KEYS = 31 }; /* with the version, 256 bytes; and 4 x 4 x 2 places for a search */

#define UNUSED_KEY UINT64_MAX

/* A leaf, or the first part of a branch. The keys rise, and the unused ones come last. */
typedef struct {
    version_lock lock;
    guarded_word keys[NODE_KEYS];
} node;

/* Child i has the keys above keys[i - 1], up to keys[i]. */
typedef struct {
    node head;
    _Atomic(node *) children[NODE_KEYS + 1];
} branch;

/* For a node's keys or a branch's children: lines fetched together cost about one miss. */
static inline void node_prefetch(const void *at) {
#pragma GCC unroll 4
    for (size_t offset = 0; offset < sizeof(node); offset += GB_CACHE_LINE)
        __builtin_prefetch((const char *)at + offset);
}

static inline gb_value node_key(const node *at, size_t place) {
    return guarded_read(&at->keys[place]);
}

/* Skips those of the next three runs of keys that are all smaller. The loads go in parallel. */
FAST_PATH const guarded_word *skip_runs(const guarded_word *keys, size_t run, gb_value key) {
    size_t runs = guarded_read(&keys[run - 1]) < key;
    runs += guarded_read(&keys[2 * run - 1]) < key;
    runs += guarded_read(&keys[3 * run - 1]) < key;
    return keys + runs * run;
}

/* How many of its keys are smaller. No comparison can be predicted, so none is a branch. */
FAST_PATH size_t node_rank(const node *at, gb_value key) {
    const guarded_word *pair = skip_runs(skip_runs(at->keys, 8, key), 2, key);
    return (size_t)(pair - at->keys) + (guarded_read(pair) < key);
}

static inline size_t node_count(const node *at) {
    return node_rank(at, UNUSED_KEY);
}

/* `place` is the key's rank. */
static inline bool node_has(const node *at, size_t place, gb_value key) {
    return node_key(at, place < NODE_KEYS ? place : NODE_KEYS - 1) == key;
}

/* Unless the version holds, this may be any node of the tree, or NULL. */
static inline node *node_child(const node *at, size_t place) {
    /* Acquire: pairs with node_set_child, so that even a stale child has been allocated. */
    return atomic_load_explicit(&((const branch *)at)->children[place], memory_order_acquire);
}

static inline void node_set_child(node *at, size_t place, node *child) {
    /* Stays release: pairs with node_child. The fences in new_node and version_try_lock would do,
     * but ThreadSanitizer ignores fences. */
    atomic_store_explicit(&((branch *)at)->children[place], child, memory_order_release);
}

static inline void node_insert_key(node *at, size_t place, gb_value key) {
    for (; key != UNUSED_KEY; place++) {
        gb_value displaced = node_key(at, place);
        guarded_write(&at->keys[place], key);
        key = displaced;
    }
}

static inline void node_delete_key(node *at, size_t place) {
    for (gb_value next = 0; next != UNUSED_KEY; place++) {
        next = place + 1 < NODE_KEYS ? node_key(at, place + 1) : UNUSED_KEY;
        guarded_write(&at->keys[place], next);
    }
}

/* Puts `child` after the child at `place`, for the keys above `separator`. */
static inline void branch_insert(node *at, size_t place, gb_value separator, node *child) {
    for (size_t i = node_count(at); i > place; i--)
        node_set_child(at, i + 1, node_child(at, i));
    node_set_child(at, place + 1, child);
    node_insert_key(at, place, separator);
}

/* A neighbour inherits the child's range. */
static inline void branch_delete(node *at, size_t place) {
    for (size_t i = place, count = node_count(at); i < count; i++)
        node_set_child(at, i, node_child(at, i + 1));
    node_delete_key(at, place ? place - 1 : 0);
}

/* Moves the keys from `first` on, and a branch's children, into `to`, whose keys are all unused. */
static inline void node_move(node *to, node *from, size_t first, bool is_branch) {
    size_t count = node_count(from);
    for (size_t i = first; is_branch && i <= count; i++)
        node_set_child(to, i - first, node_child(from, i));
    for (size_t i = first; i < count; i++) {
        guarded_write(&to->keys[i - first], node_key(from, i));
        guarded_write(&from->keys[i], UNUSED_KEY);
    }
}
