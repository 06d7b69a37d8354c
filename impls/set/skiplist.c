/* The lock-free skip list of Fraser (2004), and of Herlihy and Shavit. Linearizable, lock-free;
 * nodes are freed by epoch.
 *
 * Every level is a sorted list with marked links, and the bottom one is the set: add takes effect
 * when it links its node there, and remove when it marks it there. Nodes are linked from the bottom
 * up and marked from the top down, so a search only ever steps down from a node that is still in
 * the level below.
 *
 * A node can be removed while its adder is still linking it higher up. Whichever of the two
 * finishes last unlinks it from every level, and retires it. */
#include "impls/set/in_epoch.h"
#include "impls/set/marked_link.h"
#include "impls/set/tower.h"

typedef struct {
    retired header;
    gb_value key;
    unsigned height;
    atomic_uint unfinished; /* of its adder and its remover */
    marked_link next[];
} node;

typedef struct {
    node *head; /* as high as any node may be */
    epoch_domain epochs;
    tower_dice dice[];
} skiplist;

/* On each level, two neighbours; `right` is NULL at the end. */
typedef struct {
    node *left[MOST_LEVELS], *right[MOST_LEVELS];
} path;

static void *create(const gb_config *config) {
    skiplist *list = allocate_lines(sizeof *list + config->threads * sizeof *list->dice);
    unsigned levels = tower_levels(config);
    list->head = allocate_lines(sizeof(node) + levels * sizeof(marked_link));
    list->head->height = levels;
    epoch_init(&list->epochs, config);
    tower_seed(list->dice, config->threads);
    return list;
}

static node *next_of(node *at, unsigned level) {
    return link_target(link_read(&at->next[level]));
}

static void destroy(void *self) {
    skiplist *list = self;
    for (node *at = list->head, *next; at; at = next) {
        next = next_of(at, 0);
        free(at);
    }
    epoch_destroy(&list->epochs);
    free(list);
}

static node *new_node(skiplist *list, unsigned thread, gb_value key) {
    unsigned height = tower_height(&list->dice[thread], list->head->height);
    node *made = allocate_node(sizeof *made + height * sizeof *made->next);
    made->key = key;
    made->height = height;
    atomic_init(&made->unfinished, height > 1 ? 2 : 1);
    return made;
}

static bool try_descend(skiplist *list, gb_value passed, path *found) {
    node *left = list->head;
    unsigned level = left->height;
    do {
        node *right = next_of(left, --level);
        while (right) {
            uintptr_t next = link_read(&right->next[level]);
            if (!link_is_marked(next)) {
                if (right->key > passed)
                    break;
                left = right;
            } else if (!link_swing(&left->next[level], right, link_target(next))) {
                return false;
            }
            right = link_target(next);
        }
        found->left[level] = left;
        found->right[level] = right;
    } while (level);
    return true;
}

/* Finds the place after all keys up to `passed`, unlinking the marked nodes that it meets. */
static void descend(skiplist *list, gb_value passed, path *found) {
    while (!try_descend(list, passed, found)) {
    }
}

static node *search(skiplist *list, gb_value key, path *found) {
    descend(list, key - 1, found);
    return found->right[0] && found->right[0]->key == key ? found->right[0] : NULL;
}

/* The adder or the remover is done with the node. */
static void finish(skiplist *list, unsigned thread, node *done, path *found) {
    /* Acquire and release: whichever comes last sees the other's links and marks. */
    if (atomic_fetch_sub_explicit(&done->unfinished, 1, memory_order_acq_rel) > 1)
        return;
    for (unsigned level = done->height; level--;) {
        if (!link_swing(&found->left[level]->next[level], done, next_of(done, level))) {
            /* A newer node with the same key may stand before it, so pass that key too. */
            descend(list, done->key, found);
            break;
        }
    }
    epoch_retire(&list->epochs, thread, &done->header);
}

/* False once the node's removal has begun. */
static bool link_level(skiplist *list, node *added, unsigned level, path *found) {
    for (;;) {
        node *right = found->right[level];
        uintptr_t next = link_read(&added->next[level]);
        if (link_is_marked(next))
            return false;
        if (link_target(next) != right &&
            !link_swing(&added->next[level], link_target(next), right))
            return false;
        if (link_swing(&found->left[level]->next[level], right, added))
            return true;
        search(list, added->key, found);
    }
}

static bool insert(skiplist *list, unsigned thread, gb_value key) {
    path found;
    node *added = NULL;
    do {
        if (search(list, key, &found)) {
            free(added);
            return false;
        }
        if (!added)
            added = new_node(list, thread, key);
        for (unsigned level = 0; level < added->height; level++)
            atomic_init(&added->next[level], (uintptr_t)found.right[level]);
    } while (!link_swing(&found.left[0]->next[0], found.right[0], added));
    if (added->height > 1) {
        for (unsigned level = 1; level < added->height && link_level(list, added, level, &found);)
            level++;
        finish(list, thread, added, &found);
    }
    return true;
}

/* A remove that loses the race to mark takes effect, and fails, just after the winner. */
static bool erase(skiplist *list, unsigned thread, gb_value key) {
    path found;
    node *doomed = search(list, key, &found);
    if (!doomed)
        return false;
    for (unsigned level = doomed->height - 1; level > 0; level--)
        link_mark(&doomed->next[level]);
    if (!link_mark(&doomed->next[0]))
        return false;
    finish(list, thread, doomed, &found);
    return true;
}

/* As try_descend, but it steps over marked nodes and so writes nothing. */
static bool look_up(skiplist *list, unsigned thread, gb_value key) {
    (void)thread;
    node *left = list->head, *right = NULL;
    for (unsigned level = left->height; level--;) {
        for (right = next_of(left, level); right;) {
            uintptr_t next = link_read(&right->next[level]);
            if (!link_is_marked(next)) {
                if (right->key >= key)
                    break;
                left = right;
            }
            right = link_target(next);
        }
        if (right && right->key == key)
            return true; /* unmarked on this level, so not yet marked on the bottom one */
    }
    return false;
}

SET_METHOD_IN_EPOCH(add, skiplist, insert);
SET_METHOD_IN_EPOCH(remove_key, skiplist, erase);
SET_METHOD_IN_EPOCH(contains, skiplist, look_up);

GB_SET(.name = "skiplist", .create = create, .destroy = destroy, .add = add, .remove = remove_key,
       .contains = contains, .summary = "Fraser's skip list with marked links",
       .progress = "lock-free", .ordered = true, .reference = "mksync-skiplist");
