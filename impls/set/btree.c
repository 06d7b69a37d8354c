/* A B+-tree with optimistic lock coupling (Leis, Scheibner, Kemper and Neumann, 2016).
 * Linearizable, blocking. A node that empties goes back to a pool, which destroy frees.
 *
 * Every node has a sequence lock. A search notes a child's version while its parent's still holds,
 * so at that moment the child is the one for the key. A node's range shrinks only under its lock,
 * and versions go on rising when a node is reused, so a leaf whose version holds is still the one.
 * A call that changes nothing writes nothing, and a usual update locks just its leaf.
 *
 * A range count checks at its end the version of every node that it read. If that keeps failing it
 * locks them instead, from the root down. No update waits for a lock while it holds another. */
#include <assert.h>

#include "impls/reclaim/pool.h"
#include "impls/set/btree_node.h"

/* Each level takes at least twice the adds of the one below. */
enum { MOST_HEIGHT = 64, OPTIMISTIC_COUNTS = 8 };

typedef struct {
    node *at;
    uint64_t version;
    size_t place; /* the rank there of the key that was sought */
} visit;

/* One thread's: the nodes that its range count has read. */
typedef struct {
    _Alignas(GB_CACHE_LINE) visit *visits;
    size_t count, room;
} visit_log;

typedef struct {
    _Alignas(GB_CACHE_LINE) branch root;
    guarded_word height; /* of the root, and under its lock; a leaf's is 0 */
    size_t most_leaf_keys, most_branch_keys, optimistic_counts;
    unsigned threads;
    node_pool leaves, branches;
    visit_log logs[];
} btree;

static void clear_keys(node *at) {
    for (size_t i = 0; i < NODE_KEYS; i++)
        if (node_key(at, i) != UNUSED_KEY)
            guarded_write(&at->keys[i], UNUSED_KEY);
}

/* It needs no lock until it is linked, since every version noted in its last life has passed. */
static node *new_node(btree *tree, bool is_branch) {
    node *made = is_branch ? pool_take(&tree->branches, sizeof(branch))
                           : pool_take(&tree->leaves, sizeof(node));
    /* Stays release: pairs with version_holds in a reader of its last life. The caller's own lock
     * hides that, unless a third thread freed the node under another parent, in a large client. */
    atomic_thread_fence(memory_order_release);
    clear_keys(made);
    return made;
}

static void *create(const gb_config *config) {
    btree *tree = allocate_lines(sizeof *tree + config->threads * sizeof *tree->logs);
    tree->most_leaf_keys = scaled_to_capacity(config, 2, NODE_KEYS);
    tree->most_branch_keys = scaled_to_capacity(config, 3, NODE_KEYS);
    tree->optimistic_counts = scaled_to_capacity(config, 1, OPTIMISTIC_COUNTS);
    tree->threads = config->threads;
    clear_keys(&tree->root.head);
    node_set_child(&tree->root.head, 0, new_node(tree, false));
    atomic_init(&tree->height, 1);
    return tree;
}

static void destroy(void *self) {
    btree *tree = self;
    for (unsigned i = 0; i < tree->threads; i++)
        free(tree->logs[i].visits);
    pool_destroy(&tree->leaves);
    pool_destroy(&tree->branches);
    free(tree);
}

FAST_PATH bool holds(visit seen) {
    return version_holds(&seen.at->lock, seen.version);
}

FAST_PATH bool try_lock(visit seen) {
    return version_try_lock(&seen.at->lock, seen.version);
}

FAST_PATH void unlock(visit seen) {
    version_unlock(&seen.at->lock, seen.version);
}

/* Steps to the child at seen->place. False if the parent has changed. */
FAST_PATH bool step_down(visit *seen, bool to_branch) {
    visit parent = *seen;
    seen->at = node_child(parent.at, parent.place);
    if (__builtin_expect(!seen->at, false))
        return false;
    node_prefetch(seen->at);
    if (to_branch)
        node_prefetch(((branch *)seen->at)->children);
    seen->version = version_note(&seen->at->lock);
    return holds(parent);
}

/* Finds the key's leaf, whose version the caller must check. If `path` is given it receives the
 * branches on the way, by height. Returns the root's height, or 0 to be tried again. */
FAST_PATH size_t try_descend(btree *tree, gb_value key, visit *leaf, visit *path) {
    visit seen = {&tree->root.head, version_note(&tree->root.head.lock), 0};
    size_t top = guarded_read(&tree->height);
    for (size_t height = top; height; height--) {
        seen.place = node_rank(seen.at, key);
        if (path)
            path[height] = seen;
        if (!step_down(&seen, height > 1))
            return 0;
    }
    seen.place = node_rank(seen.at, key);
    *leaf = seen;
    return top;
}

static bool contains(void *self, unsigned thread, gb_value key) {
    (void)thread;
    for (visit leaf;;) {
        if (!try_descend(self, key, &leaf, NULL))
            continue;
        bool present = node_has(leaf.at, leaf.place, key);
        if (holds(leaf))
            return present;
    }
}

/* Locks path[top] down to path[bottom], or none of them. */
static bool try_lock_all(const visit *path, size_t bottom, size_t top) {
    size_t locked = top + 1;
    while (locked > bottom && try_lock(path[locked - 1]))
        locked--;
    if (locked == bottom)
        return true;
    for (; locked <= top; locked++)
        unlock(path[locked]);
    return false;
}

FAST_PATH size_t most_keys(const btree *tree, bool is_branch) {
    return is_branch ? tree->most_branch_keys : tree->most_leaf_keys;
}

FAST_PATH bool is_full(const btree *tree, const node *at, bool is_branch) {
    return node_key(at, most_keys(tree, is_branch) - 1) != UNUSED_KEY;
}

/* The root stays where it is, and hands all it has to a new only child. */
static void deepen(btree *tree, size_t height) {
    assert(height < MOST_HEIGHT);
    node *child = new_node(tree, true);
    node_move(child, &tree->root.head, 0, true);
    node_set_child(&tree->root.head, 0, child);
    guarded_write(&tree->height, height + 1);
}

static void split(btree *tree, visit parent, node *lower, bool is_branch) {
    size_t kept = most_keys(tree, is_branch) / 2 + is_branch;
    gb_value separator = node_key(lower, kept - 1);
    node *upper = new_node(tree, is_branch);
    node_move(upper, lower, kept, is_branch);
    if (is_branch)
        node_delete_key(lower, kept - 1);
    branch_insert(parent.at, parent.place, separator, upper);
}

/* One step towards room in the key's leaf: splits the highest of the full nodes that end there. */
SLOW_PATH void make_room(btree *tree, gb_value key) {
    visit path[MOST_HEIGHT + 1];
    size_t top = try_descend(tree, key, &path[0], path), height = 0;
    if (!top || !is_full(tree, path[0].at, false))
        return;
    while (height < top && is_full(tree, path[height + 1].at, true))
        height++;
    if (!try_lock_all(path, height, height < top ? height + 1 : top))
        return;
    if (height == top) {
        deepen(tree, top);
    } else {
        split(tree, path[height + 1], path[height].at, height > 0);
        unlock(path[height + 1]);
    }
    unlock(path[height]);
}

static bool add(void *self, unsigned thread, gb_value key) {
    (void)thread;
    for (visit leaf;;) {
        if (!try_descend(self, key, &leaf, NULL))
            continue;
        if (node_has(leaf.at, leaf.place, key)) {
            if (holds(leaf))
                return false;
        } else if (is_full(self, leaf.at, false)) {
            make_room(self, key);
        } else if (try_lock(leaf)) {
            node_insert_key(leaf.at, leaf.place, key);
            unlock(leaf);
            return true;
        }
    }
}

/* Removes the only key of a leaf, and with it the leaf and the branches that lead nowhere else,
 * unless those are the whole tree. False if it must be tried again. */
SLOW_PATH bool try_remove_last(btree *tree, gb_value key) {
    visit path[MOST_HEIGHT + 1];
    size_t top = try_descend(tree, key, &path[0], path), fork = 1;
    if (!top || node_key(path[0].at, 0) != key || node_key(path[0].at, 1) != UNUSED_KEY)
        return false;
    while (fork <= top && node_key(path[fork].at, 0) == UNUSED_KEY)
        fork++;
    if (fork > top)
        fork = 0;
    if (!try_lock_all(path, 0, fork))
        return false;
    node_delete_key(path[0].at, 0);
    if (fork)
        branch_delete(path[fork].at, path[fork].place);
    for (size_t height = 0; height <= fork; height++)
        unlock(path[height]);
    for (size_t height = 0; height < fork; height++)
        pool_return(height ? &tree->branches : &tree->leaves, path[height].at);
    return true;
}

static bool remove_key(void *self, unsigned thread, gb_value key) {
    (void)thread;
    for (visit leaf;;) {
        if (!try_descend(self, key, &leaf, NULL))
            continue;
        if (!node_has(leaf.at, leaf.place, key)) {
            if (holds(leaf))
                return false;
        } else if (node_key(leaf.at, 1) == UNUSED_KEY) {
            if (try_remove_last(self, key))
                return true;
        } else if (try_lock(leaf)) {
            node_delete_key(leaf.at, leaf.place);
            unlock(leaf);
            return true;
        }
    }
}

typedef struct {
    gb_value low, high, found;
    bool locking;
    visit_log *log;
} range;

static visit enter(range *counted, node *at) {
    visit_log *log = counted->log;
    if (log->count == log->room) {
        log->room = 2 * log->room + 8;
        log->visits = resize_array(log->visits, log->room, sizeof *log->visits);
    }
    uint64_t version = counted->locking ? version_lock_now(&at->lock) : version_note(&at->lock);
    return log->visits[log->count++] = (visit){at, version, 0};
}

static bool try_count_below(range *counted, visit seen, size_t height) {
    size_t first = node_rank(seen.at, counted->low);
    if (!height) {
        counted->found += node_rank(seen.at, counted->high + 1) - first;
        return true;
    }
    for (size_t i = first, last = node_rank(seen.at, counted->high); i <= last; i++) {
        node *child = node_child(seen.at, i);
        if (!child)
            return false;
        node_prefetch(child);
        visit below = enter(counted, child);
        if (!(counted->locking || holds(seen)) || !try_count_below(counted, below, height - 1))
            return false;
    }
    return true;
}

static bool try_count(btree *tree, range *counted) {
    counted->found = counted->log->count = 0;
    visit root = enter(counted, &tree->root.head);
    bool right = try_count_below(counted, root, guarded_read(&tree->height));
    assert(right || !counted->locking);
    /* All the versions must hold at one instant, so these loads are seq_cst too. */
    atomic_thread_fence(memory_order_acquire);
    for (const visit *seen = counted->log->visits, *end = seen + counted->log->count; seen < end;
         seen++)
        if (counted->locking)
            unlock(*seen);
        else
            right = right && atomic_load(&seen->at->lock) == seen->version;
    return right;
}

static gb_value count_range(void *self, unsigned thread, gb_value low, gb_value high) {
    btree *tree = self;
    range counted = {low, high < GB_MAX_VALUE ? high : GB_MAX_VALUE, .log = &tree->logs[thread]};
    for (size_t tries = 1; low <= counted.high && !try_count(tree, &counted); tries++)
        counted.locking = tries == tree->optimistic_counts;
    return counted.found;
}

GB_SET(.name = "btree-set", .create = create, .destroy = destroy, .add = add, .remove = remove_key,
       .contains = contains, .count_range = count_range, .ordered = true,
       .summary = "a B+-tree whose readers write nothing");
