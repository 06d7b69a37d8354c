/* A set in Pugh's skip list (1990): what the concurrent skip list is measured against. */
#include <stdlib.h>

#include "refs/mksync.h"
#include "refs/set.h"

enum { MOST_LEVELS = 32 };

typedef struct node {
    gb_value key;
    struct node *next[];
} node;

typedef struct {
    uint64_t random;
    unsigned levels; /* in use; at least one */
    node *head[MOST_LEVELS];
} skiplist;

/* On each level, the link to the first node whose key is not smaller. */
typedef node **path[MOST_LEVELS];

static inline node *search(skiplist *list, gb_value key, path links) {
    node **next = list->head;
    unsigned level = list->levels;
    do {
        for (level--; next[level] && next[level]->key < key;)
            next = next[level]->next;
        links[level] = &next[level];
    } while (level);
    return next[0] && next[0]->key == key ? next[0] : NULL;
}

static inline bool contains(const skiplist *list, gb_value key) {
    node *const *next = list->head;
    for (unsigned level = list->levels; level--;) {
        while (next[level] && next[level]->key < key)
            next = next[level]->next;
        if (next[level] && next[level]->key == key)
            return true;
    }
    return false;
}

/* Each further level has half the chance. */
static inline unsigned random_height(skiplist *list) {
    list->random = list->random * 6364136223846793005U + 1442695040888963407U;
    return 1 + (unsigned)__builtin_clzll(list->random | 1ULL << (64 - MOST_LEVELS));
}

static bool add(skiplist *list, gb_value key) {
    path links;
    if (search(list, key, links))
        return false;
    unsigned height = random_height(list);
    for (; list->levels < height; list->levels++)
        links[list->levels] = &list->head[list->levels];
    node *added = sequential_resize(NULL, 1, sizeof *added + height * sizeof *added->next);
    added->key = key;
    for (unsigned level = 0; level < height; level++) {
        added->next[level] = *links[level];
        *links[level] = added;
    }
    return true;
}

static bool take(skiplist *list, gb_value key) {
    path links;
    node *removed = search(list, key, links);
    if (!removed)
        return false;
    for (unsigned level = 0; level < list->levels && *links[level] == removed; level++)
        *links[level] = removed->next[level];
    while (list->levels > 1 && !list->head[list->levels - 1])
        list->levels--;
    free(removed);
    return true;
}

static gb_value count_range(skiplist *list, gb_value low, gb_value high) {
    path links;
    search(list, low, links);
    gb_value count = 0;
    for (const node *at = *links[0]; at && at->key <= high; at = at->next[0])
        count++;
    return count;
}

MKSYNC_INLINE gb_value apply(void *state, unsigned method, gb_value key, gb_value high) {
    if (method == SET_CONTAINS)
        return contains(state, key);
    if (method == SET_COUNT_RANGE)
        return count_range(state, key, high);
    return method == SET_ADD ? add(state, key) : take(state, key);
}

static void init(void *state, const gb_config *config) {
    (void)config;
    *(skiplist *)state = (skiplist){.levels = 1};
}

static void release(void *state) {
    for (node *at = ((skiplist *)state)->head[0], *next; at; at = next) {
        next = at->next[0];
        free(at);
    }
}

static size_t save(const void *state, gb_value *words, size_t room) {
    size_t count = 0;
    for (const node *at = ((const skiplist *)state)->head[0]; at; at = at->next[0], count++)
        if (count < room)
            words[count] = at->key;
    return count;
}

static void load(void *state, const gb_value *words, size_t count) {
    release(state);
    init(state, NULL);
    while (count)
        add(state, words[--count]);
}

MKSYNC_DEFINE(apply);

const sequential sequential_skiplist = {
    .name = "mksync-skiplist",
    .type = "set",
    .summary = "a skip list behind one lock",
    .size = sizeof(skiplist),
    .init = init,
    .release = release,
    .apply = apply,
    .save = save,
    .load = load,
    .locked = MKSYNC_CALLS(apply),
};
REGISTER_SEQUENTIAL(sequential_skiplist);
