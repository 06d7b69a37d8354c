/* The lazy list (Heller, Herlihy, Luchangco, Moir, Scherer and Shavit, 2005). Linearizable. Updates
 * block, and contains never does; nodes are freed by epoch.
 *
 * A node is marked before it is unlinked, so an unmarked node is in the list. An update searches
 * without locks, locks the node before its place, and checks that this is unmarked and still points
 * where it did. add takes effect when it links its node, and remove when it marks one. Locks are
 * taken in key order. */
#include "impls/lock.h"
#include "impls/set/in_epoch.h"

typedef struct node {
    retired header;
    gb_value key;
    _Atomic(struct node *) next;
    atomic_bool marked;
    small_lock lock; /* guards changes to `next` and `marked` */
} node;

typedef struct {
    _Alignas(GB_CACHE_LINE) node head;
    _Alignas(GB_CACHE_LINE) epoch_domain epochs;
} lazy_list;

/* `right` is the first node whose key is not smaller, if any. */
typedef struct {
    node *left, *right;
} window;

static node *next_of(node *at) {
    /* Acquire: pairs with set_next. */
    return atomic_load_explicit(&at->next, memory_order_acquire);
}

static void set_next(node *at, node *next) {
    /* Release: publishes `next` to next_of. */
    atomic_store_explicit(&at->next, next, memory_order_release);
}

static bool is_marked(node *at) {
    return atomic_load_explicit(&at->marked, memory_order_relaxed);
}

static void *create(const gb_config *config) {
    lazy_list *list = allocate_lines(sizeof *list);
    epoch_init(&list->epochs, config);
    return list;
}

static void destroy(void *self) {
    lazy_list *list = self;
    for (node *at = next_of(&list->head), *next; at; at = next) {
        next = next_of(at);
        free(at);
    }
    epoch_destroy(&list->epochs);
    free(list);
}

static window locate(lazy_list *list, gb_value key) {
    window at = {&list->head, next_of(&list->head)};
    while (at.right && at.right->key < key)
        at = (window){at.right, next_of(at.right)};
    return at;
}

static bool is_present(window at, gb_value key) {
    return at.right && at.right->key == key && !is_marked(at.right);
}

/* If true, `left` is locked. Then `right` is unmarked too, since its remover needs that lock. */
static bool lock_if_valid(window at) {
    small_lock_acquire(&at.left->lock);
    if (!is_marked(at.left) && next_of(at.left) == at.right)
        return true;
    small_lock_release(&at.left->lock);
    return false;
}

static node *new_node(gb_value key, node *next) {
    node *made = allocate_node(sizeof *made);
    made->key = key;
    atomic_init(&made->next, next);
    atomic_init(&made->marked, false);
    atomic_init(&made->lock.held, false);
    return made;
}

static bool insert(lazy_list *list, unsigned thread, gb_value key) {
    (void)thread;
    window at;
    do {
        at = locate(list, key);
        if (is_present(at, key))
            return false;
    } while (!lock_if_valid(at));
    set_next(at.left, new_node(key, at.right));
    small_lock_release(&at.left->lock);
    return true;
}

static bool erase(lazy_list *list, unsigned thread, gb_value key) {
    window at;
    do {
        at = locate(list, key);
        if (!is_present(at, key))
            return false;
    } while (!lock_if_valid(at));
    small_lock_acquire(&at.right->lock);
    atomic_store_explicit(&at.right->marked, true, memory_order_relaxed);
    set_next(at.left, next_of(at.right));
    small_lock_release(&at.right->lock);
    small_lock_release(&at.left->lock);
    epoch_retire(&list->epochs, thread, &at.right->header);
    return true;
}

static bool look_up(lazy_list *list, unsigned thread, gb_value key) {
    (void)thread;
    return is_present(locate(list, key), key);
}

SET_METHOD_IN_EPOCH(add, lazy_list, insert);
SET_METHOD_IN_EPOCH(remove_key, lazy_list, erase);
SET_METHOD_IN_EPOCH(contains, lazy_list, look_up);

GB_SET(.name = "lazy-list", .create = create, .destroy = destroy, .add = add, .remove = remove_key,
       .contains = contains, .summary = "a sorted list with a lock per node and unlocked searches",
       .ordered = true, .reference = "mksync-sorted-list");
