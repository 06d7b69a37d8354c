/* Harris's sorted linked list (2001). Linearizable, lock-free; nodes are freed by epoch.
 *
 * A key is in the set while a node that holds it is linked and unmarked. add takes effect when it
 * links its node, and remove when it marks one. A search unlinks any run of marked nodes at the
 * place it looks for, and the thread whose CAS did so retires them. contains only reads. */
#include "impls/set/in_epoch.h"
#include "impls/set/marked_link.h"

typedef struct {
    retired header;
    gb_value key;
    marked_link next;
} node;

typedef struct {
    _Alignas(GB_CACHE_LINE) marked_link head;
    _Alignas(GB_CACHE_LINE) epoch_domain epochs;
} harris_list;

/* `right` is the first unmarked node whose key is not smaller, if any; `left` pointed to it. */
typedef struct {
    marked_link *left;
    node *right;
} window;

static void *create(const gb_config *config) {
    harris_list *list = allocate_lines(sizeof *list);
    epoch_init(&list->epochs, config);
    return list;
}

static node *follow(marked_link *link) {
    return link_target(link_read(link));
}

static void destroy(void *self) {
    harris_list *list = self;
    for (node *at = follow(&list->head), *next; at; at = next) {
        next = follow(&at->next);
        free(at);
    }
    epoch_destroy(&list->epochs);
    free(list);
}

static bool unlink_run(harris_list *list, unsigned thread, marked_link *left, node *first,
                       const node *right) {
    if (!link_swing(left, first, right))
        return false;
    for (node *at = first; at != right; at = follow(&at->next))
        epoch_retire(&list->epochs, thread, &at->header);
    return true;
}

static window search(harris_list *list, unsigned thread, gb_value key) {
    for (;;) {
        marked_link *left = &list->head;
        node *after_left = follow(left), *right = after_left;
        while (right) {
            uintptr_t next = link_read(&right->next);
            if (!link_is_marked(next)) {
                if (right->key >= key)
                    break;
                left = &right->next;
                after_left = link_target(next);
            }
            right = link_target(next);
        }
        if (after_left == right || unlink_run(list, thread, left, after_left, right))
            return (window){left, right};
    }
}

static bool holds(const node *found, gb_value key) {
    return found && found->key == key;
}

static bool insert(harris_list *list, unsigned thread, gb_value key) {
    node *added = NULL;
    for (;;) {
        window at = search(list, thread, key);
        if (holds(at.right, key)) {
            free(added);
            return false;
        }
        if (!added)
            added = allocate_node(sizeof *added);
        added->key = key;
        atomic_init(&added->next, (uintptr_t)at.right);
        if (link_swing(at.left, at.right, added))
            return true;
    }
}

/* A remove that loses the race to mark takes effect, and fails, just after the winner. */
static bool erase(harris_list *list, unsigned thread, gb_value key) {
    window at = search(list, thread, key);
    bool removed = holds(at.right, key) && link_mark(&at.right->next);
    if (removed && !unlink_run(list, thread, at.left, at.right, follow(&at.right->next)))
        search(list, thread, key);
    return removed;
}

static bool look_up(harris_list *list, unsigned thread, gb_value key) {
    (void)thread;
    node *at = follow(&list->head);
    while (at && at->key < key)
        at = follow(&at->next);
    return holds(at, key) && !link_is_marked(link_read(&at->next));
}

SET_METHOD_IN_EPOCH(add, harris_list, insert);
SET_METHOD_IN_EPOCH(remove_key, harris_list, erase);
SET_METHOD_IN_EPOCH(contains, harris_list, look_up);

GB_SET(.name = "harris-list", .create = create, .destroy = destroy, .add = add,
       .remove = remove_key, .contains = contains,
       .summary = "Harris's sorted list with marked links", .progress = "lock-free",
       .ordered = true, .reference = "mksync-sorted-list");
