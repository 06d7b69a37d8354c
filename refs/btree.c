/* A set and a map in a B+-tree: what ordered ones are measured against. A node's keys fill four
 * cache lines, which are fetched together and searched without a branch. An empty node is freed. */
#include <stdlib.h>
#include <string.h>

#include "refs/map.h"
#include "refs/mksync.h"
#include "refs/set.h"

enum { MOST_KEYS = 31, LOWER_KEYS = 16 /* that a full node keeps when it splits */ };

#define UNUSED_KEY UINT64_MAX

/* Child i has the keys above keys[i - 1], up to keys[i]. A map's leaf has a value for each key
 * instead, and a set's has neither. */
typedef struct node {
    size_t count;
    gb_value keys[MOST_KEYS];
    union {
        struct node *child;
        gb_value value;
    } slots[];
} node;

typedef struct {
    node *root;
    unsigned height; /* of the root; a leaf's is 0 */
    bool has_values;
} btree;

static node *new_node(bool has_slots) {
    size_t size = sizeof(node) + (has_slots ? (MOST_KEYS + 1) * sizeof(gb_value) : 0);
    node *made = aligned_alloc(GB_CACHE_LINE, size);
    if (!made)
        abort();
    made->count = 0;
    memset(made->keys, 0xff, sizeof made->keys);
    return made;
}

/* How many of the node's keys are smaller. */
static inline size_t rank(const node *at, gb_value key) {
    size_t below = 0;
    for (size_t offset = 0; offset < sizeof *at; offset += GB_CACHE_LINE)
        __builtin_prefetch((const char *)at + offset);
#pragma GCC unroll 2
    for (size_t step = 8; step; step /= 4) {
        const gb_value *from = &at->keys[below + step - 1];
        below += step * ((size_t)(from[0] < key) + (from[step] < key) + (from[2 * step] < key));
    }
    return below + (at->keys[below] < key);
}

static inline node *leaf_for(const btree *tree, gb_value key) {
    node *at = tree->root;
    for (unsigned height = tree->height; height; height--)
        at = at->slots[rank(at, key)].child;
    return at;
}

static void insert_key(node *into, size_t place, gb_value key) {
    memmove(&into->keys[place + 1], &into->keys[place], (into->count++ - place) * sizeof key);
    into->keys[place] = key;
}

static void delete_key(node *from, size_t place) {
    memmove(&from->keys[place], &from->keys[place + 1], (--from->count - place) * sizeof(gb_value));
    from->keys[from->count] = UNUSED_KEY;
}

static inline void move_slots(node *to, size_t place, const node *from, size_t first,
                              size_t count) {
    memmove(&to->slots[place], &from->slots[first], count * sizeof *to->slots);
}

/* The parent has room, and `height` is the child's. */
static void split_child(node *parent, size_t place, unsigned height, bool has_slots) {
    node *lower = parent->slots[place].child, *upper = new_node(has_slots);
    upper->count = MOST_KEYS - LOWER_KEYS;
    memcpy(upper->keys, &lower->keys[LOWER_KEYS], upper->count * sizeof(gb_value));
    if (has_slots)
        move_slots(upper, 0, lower, LOWER_KEYS, upper->count + (height > 0));
    move_slots(parent, place + 2, parent, place + 1, parent->count - place);
    parent->slots[place + 1].child = upper;
    insert_key(parent, place, lower->keys[LOWER_KEYS - 1]);
    lower->count = height ? LOWER_KEYS - 1 : LOWER_KEYS;
    memset(&lower->keys[lower->count], 0xff, (MOST_KEYS - lower->count) * sizeof(gb_value));
}

/* Splits every full node on the way to the key's leaf, and returns that leaf. */
static node *make_room(btree *tree, gb_value key) {
    if (tree->root->count == MOST_KEYS) {
        node *above = new_node(true);
        tree->height++;
        above->slots[0].child = tree->root;
        tree->root = above;
    }
    node *at = tree->root;
    for (unsigned height = tree->height; height--; at = at->slots[rank(at, key)].child)
        if (at->slots[rank(at, key)].child->count == MOST_KEYS)
            split_child(at, rank(at, key), height, height || tree->has_values);
    return at;
}

/* A set is a map whose values are all `true`, and are not stored. */
static inline gb_value value_at(const btree *tree, const node *leaf, size_t place, gb_value key) {
    bool present = leaf->keys[place < MOST_KEYS ? place : MOST_KEYS - 1] == key;
    return tree->has_values && present ? leaf->slots[place].value : present;
}

static gb_value put(btree *tree, gb_value key, gb_value value, bool replacing) {
    node *leaf = leaf_for(tree, key);
    size_t place = rank(leaf, key);
    gb_value previous = value_at(tree, leaf, place, key);
    if (!previous) {
        if (leaf->count == MOST_KEYS)
            place = rank(leaf = make_room(tree, key), key);
        if (tree->has_values)
            move_slots(leaf, place + 1, leaf, place, leaf->count - place);
        insert_key(leaf, place, key);
    }
    if (tree->has_values && (replacing || !previous))
        leaf->slots[place].value = value;
    return previous;
}

static void free_subtree(node *at, unsigned height) {
    for (size_t i = 0; height && i <= at->count; i++)
        free_subtree(at->slots[i].child, height - 1);
    free(at);
}

/* Drops the key's leaf, which is empty, and the nodes that lead only to it. True if that would be
 * the whole subtree, which is then left to the caller. */
static bool prune(node *at, unsigned height, gb_value key) {
    if (!height)
        return true;
    size_t place = rank(at, key);
    if (!prune(at->slots[place].child, height - 1, key))
        return false;
    if (!at->count)
        return true;
    free_subtree(at->slots[place].child, height - 1);
    move_slots(at, place, at, place + 1, at->count - place);
    delete_key(at, place ? place - 1 : 0);
    return false;
}

static gb_value take(btree *tree, gb_value key) {
    node *leaf = leaf_for(tree, key);
    size_t place = rank(leaf, key);
    gb_value previous = value_at(tree, leaf, place, key);
    if (!previous)
        return GB_NONE;
    delete_key(leaf, place);
    if (tree->has_values)
        move_slots(leaf, place, leaf, place + 1, leaf->count - place);
    if (!leaf->count)
        prune(tree->root, tree->height, key);
    return previous;
}

static inline gb_value get(const btree *tree, gb_value key) {
    const node *leaf = leaf_for(tree, key);
    return value_at(tree, leaf, rank(leaf, key), key);
}

static bool has(const node *at, unsigned height, gb_value value) {
    for (size_t i = 0; i < at->count + (height > 0); i++)
        if (height ? has(at->slots[i].child, height - 1, value) : at->slots[i].value == value)
            return true;
    return false;
}

static gb_value count_range(const node *at, unsigned height, gb_value low, gb_value high) {
    if (!height)
        return (high == UNUSED_KEY ? at->count : rank(at, high + 1)) - rank(at, low);
    gb_value count = 0;
    for (size_t i = rank(at, low), last = rank(at, high); i <= last; i++)
        count += count_range(at->slots[i].child, height - 1, low, high);
    return count;
}

MKSYNC_INLINE gb_value apply_set(void *state, unsigned method, gb_value key, gb_value high) {
    btree *tree = state;
    if (method == SET_CONTAINS)
        return get(tree, key);
    if (method == SET_COUNT_RANGE)
        return key <= high ? count_range(tree->root, tree->height, key, high) : 0;
    return method == SET_ADD ? !put(tree, key, true, false) : take(tree, key);
}

MKSYNC_INLINE gb_value apply_map(void *state, unsigned method, gb_value key, gb_value value) {
    btree *tree = state;
    if (method == MAP_GET)
        return get(tree, key);
    if (method == MAP_HAS)
        return has(tree->root, tree->height, key);
    return method == MAP_REMOVE ? take(tree, key) : put(tree, key, value, method == MAP_PUT);
}

static void init_set(void *state, const gb_config *config) {
    (void)config;
    *(btree *)state = (btree){new_node(false), 0, false};
}

static void init_map(void *state, const gb_config *config) {
    (void)config;
    *(btree *)state = (btree){new_node(true), 0, true};
}

static void release(void *state) {
    free_subtree(((btree *)state)->root, ((btree *)state)->height);
}

typedef struct {
    gb_value *words;
    size_t room, count;
} saving;

static void save_word(saving *out, gb_value word) {
    if (out->count < out->room)
        out->words[out->count] = word;
    out->count++;
}

static void save_subtree(const btree *tree, const node *at, unsigned height, saving *out) {
    for (size_t i = 0; height && i <= at->count; i++)
        save_subtree(tree, at->slots[i].child, height - 1, out);
    for (size_t i = 0; !height && i < at->count; i++) {
        save_word(out, at->keys[i]);
        if (tree->has_values)
            save_word(out, at->slots[i].value);
    }
}

static size_t save(const void *state, gb_value *words, size_t room) {
    const btree *tree = state;
    saving out = {words, room, 0};
    save_subtree(tree, tree->root, tree->height, &out);
    return out.count;
}

static void load(void *state, const gb_value *words, size_t count) {
    bool has_values = ((btree *)state)->has_values;
    release(state);
    (has_values ? init_map : init_set)(state, NULL);
    for (size_t i = 0; i < count; i += 1U + has_values)
        put(state, words[i], words[i + has_values], false);
}

MKSYNC_DEFINE(apply_set);
MKSYNC_DEFINE(apply_map);

#define BTREE                                                                                      \
    .summary = "a B+-tree behind one lock", .size = sizeof(btree), .release = release,             \
    .save = save, .load = load

const sequential sequential_btree = {
    .name = "mksync-btree",
    .type = "set",
    .init = init_set,
    .apply = apply_set,
    .locked = MKSYNC_CALLS(apply_set),
    BTREE,
};
REGISTER_SEQUENTIAL(sequential_btree);

const sequential sequential_btree_map = {
    .name = "mksync-btree-map",
    .type = "map",
    .init = init_map,
    .apply = apply_map,
    .locked = MKSYNC_CALLS(apply_map),
    BTREE,
};
REGISTER_SEQUENTIAL(sequential_btree_map);
