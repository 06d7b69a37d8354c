/* A set in a sorted linked list: what the concurrent lists are measured against. */
#include <stdlib.h>

#include "refs/mksync.h"
#include "refs/set.h"

typedef struct node {
    gb_value key;
    struct node *next;
} node;

typedef struct {
    node *head;
} sorted_list;

static inline void insert_at(node **link, gb_value key) {
    node *added = sequential_resize(NULL, 1, sizeof *added);
    *added = (node){key, *link};
    *link = added;
}

static inline void remove_at(node **link) {
    node *removed = *link;
    *link = removed->next;
    free(removed);
}

static gb_value count_up_to(const node *at, gb_value high) {
    gb_value count = 0;
    for (; at && at->key <= high; at = at->next)
        count++;
    return count;
}

MKSYNC_INLINE gb_value apply(void *state, unsigned method, gb_value key, gb_value high) {
    node **link = &((sorted_list *)state)->head;
    while (*link && (*link)->key < key)
        link = &(*link)->next;
    if (method == SET_COUNT_RANGE)
        return count_up_to(*link, high);
    bool present = *link && (*link)->key == key;
    if (method == SET_ADD && !present)
        insert_at(link, key);
    if (method == SET_REMOVE && present)
        remove_at(link);
    return method == SET_ADD ? !present : present;
}

static void release(void *state) {
    sorted_list *list = state;
    while (list->head)
        remove_at(&list->head);
}

static size_t save(const void *state, gb_value *words, size_t room) {
    size_t count = 0;
    for (const node *at = ((const sorted_list *)state)->head; at; at = at->next, count++)
        if (count < room)
            words[count] = at->key;
    return count;
}

static void load(void *state, const gb_value *words, size_t count) {
    release(state);
    while (count)
        insert_at(&((sorted_list *)state)->head, words[--count]);
}

MKSYNC_DEFINE(apply);

const sequential sequential_sorted_list = {
    .name = "mksync-sorted-list",
    .type = "set",
    .summary = "a sorted linked list behind one lock",
    .size = sizeof(sorted_list),
    .release = release,
    .apply = apply,
    .save = save,
    .load = load,
    .locked = MKSYNC_CALLS(apply),
};
REGISTER_SEQUENTIAL(sequential_sorted_list);
