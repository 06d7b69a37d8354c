/* The skip-list priority queue of Lindén and Jonsson (2013), largest first. Linearizable,
 * lock-free; nodes are freed by epoch.
 *
 * A mark on a bottom link says that the node it leads to has been taken. A poll takes effect when
 * it marks the first unmarked link, so the taken nodes are a prefix of the list. An insert takes
 * effect when it swings an unmarked bottom link, so it never lands inside that prefix, and the rest
 * stays sorted. Polls leave the prefix in place until it is long, and then cut it off at once.
 *
 * Upper links only ever lead forwards, and a cut stops at a node that is still being linked. So
 * once the head's links have passed the nodes that were cut off, no later call can reach them.
 *
 * Stays seq_cst: a call's result rests on several links, and all threads must agree on the order in
 * which those changed. The fence in epoch_enter hides many a weaker order, but the paper's proof
 * covers none. Only a failed CAS is relaxed, since its reading is dropped. */
#pragma once

#include "impls/reclaim/epoch.h"
#include "impls/set/marked_link.h"
#include "impls/set/tower.h"

enum { LINDEN_LONGEST_PREFIX = 32 };

typedef struct {
    retired header;
    gb_value value;
    unsigned height;
    atomic_bool inserting;
    marked_link next[];
} linden_node;

typedef struct {
    linden_node *head; /* as high as any node may be */
    size_t longest_prefix;
    epoch_domain epochs;
    tower_dice dice[];
} linden_queue;

/* On each level, two neighbours; `right` is NULL at the end. */
typedef struct {
    linden_node *left[MOST_LEVELS], *right[MOST_LEVELS];
} linden_path;

static inline void *linden_create(const gb_config *config) {
    linden_queue *queue = allocate_lines(sizeof *queue + config->threads * sizeof *queue->dice);
    unsigned levels = tower_levels(config);
    queue->head = allocate_lines(sizeof(linden_node) + levels * sizeof(marked_link));
    queue->head->height = levels;
    queue->longest_prefix = scaled_to_capacity(config, 1, LINDEN_LONGEST_PREFIX);
    epoch_init(&queue->epochs, config);
    tower_seed(queue->dice, config->threads);
    return queue;
}

static inline linden_node *linden_next(linden_node *at, unsigned level) {
    return link_target(atomic_load(&at->next[level]));
}

/* Fails if the link is marked. */
static inline bool linden_swing(marked_link *link, const linden_node *from, const linden_node *to) {
    uintptr_t expected = (uintptr_t)from;
    return atomic_compare_exchange_strong_explicit(link, &expected, (uintptr_t)to,
                                                   memory_order_seq_cst, memory_order_relaxed);
}

static inline void linden_destroy(void *self) {
    linden_queue *queue = self;
    for (linden_node *at = queue->head, *next; at; at = next) {
        next = linden_next(at, 0);
        free(at);
    }
    epoch_destroy(&queue->epochs);
    free(queue);
}

/* True of every taken node but the last. */
static inline bool linden_is_behind(linden_node *node) {
    return node && link_is_marked(atomic_load(&node->next[0]));
}

/* `earlier` comes before the node. A search cannot tell, since an upper link may lead it over the
 * last taken node. */
static inline bool linden_is_taken(linden_node *node, linden_node *earlier) {
    for (uintptr_t link; link_is_marked(link = atomic_load(&earlier->next[0]));)
        if ((earlier = link_target(link)) == node)
            return true;
    return linden_is_behind(node);
}

static inline void linden_locate(linden_queue *queue, gb_value value, linden_path *found) {
    linden_node *left = queue->head;
    unsigned level = left->height;
    do {
        for (level--;; left = found->right[level]) {
            uintptr_t link = atomic_load(&left->next[level]);
            linden_node *right = found->right[level] = link_target(link);
            if (!link_is_marked(link) &&
                (!right || (right->value <= value && !(level && linden_is_behind(right)))))
                break;
        }
        found->left[level] = left;
    } while (level);
}

static inline linden_node *linden_new_node(linden_queue *queue, unsigned thread, gb_value value) {
    unsigned height = tower_height(&queue->dice[thread], queue->head->height);
    linden_node *node = allocate_node(sizeof *node + height * sizeof *node->next);
    node->value = value;
    node->height = height;
    atomic_init(&node->inserting, height > 1);
    return node;
}

/* No other thread follows the node's link on this level until the swing succeeds. */
static inline bool linden_try_link(linden_node *node, unsigned level, const linden_path *found) {
    atomic_init(&node->next[level], (uintptr_t)found->right[level]);
    return linden_swing(&found->left[level]->next[level], found->right[level], node);
}

/* Gives up where a link might lead backwards: the upper levels only speed up searches. */
static inline void linden_link_upper(linden_queue *queue, linden_node *node, linden_path *found) {
    for (unsigned level = 1; level < node->height;) {
        if (linden_is_behind(node) || linden_is_taken(found->right[level], found->left[level]))
            break;
        if (linden_try_link(node, level, found)) {
            level++;
            continue;
        }
        linden_locate(queue, node->value, found);
        if (found->right[0] != node)
            break;
    }
    /* Release: whoever cuts the node off, in linden_take_first, sees the links made to it. */
    atomic_store_explicit(&node->inserting, false, memory_order_release);
}

static inline bool linden_insert(void *self, unsigned thread, gb_value value) {
    linden_queue *queue = self;
    linden_node *node = linden_new_node(queue, thread, value);
    linden_path found;
    epoch_enter(&queue->epochs, thread);
    do
        linden_locate(queue, value, &found);
    while (!linden_try_link(node, 0, &found));
    if (node->height > 1)
        linden_link_upper(queue, node, &found);
    epoch_exit(&queue->epochs, thread);
    return true;
}

/* Moves the head's upper links past the nodes that are behind. */
static inline void linden_restructure(linden_node *head) {
    linden_node *left = head;
    for (unsigned level = head->height - 1; level > 0;) {
        linden_node *first = linden_next(head, level), *right;
        if (!linden_is_behind(first)) {
            level--;
            continue;
        }
        while (linden_is_behind(right = linden_next(left, level)))
            left = right;
        if (linden_swing(&head->next[level], first, right))
            level--;
    }
}

/* Makes `kept`, a taken node, the first, if the head's bottom link is still `first`. */
SLOW_PATH void linden_cut(linden_queue *queue, unsigned thread, uintptr_t first,
                          linden_node *kept) {
    if (!atomic_compare_exchange_strong_explicit(&queue->head->next[0], &first, (uintptr_t)kept | 1,
                                                 memory_order_seq_cst, memory_order_relaxed))
        return;
    linden_restructure(queue->head);
    for (linden_node *at = link_target(first); at != kept; at = linden_next(at, 0))
        epoch_retire(&queue->epochs, thread, &at->header);
}

static inline gb_value linden_take_first(linden_queue *queue, unsigned thread) {
    linden_node *at = queue->head, *kept = NULL;
    uintptr_t first = atomic_load(&at->next[0]), link = first;
    size_t passed = 0;
    for (; link; link = atomic_load(&at->next[0]), passed++) {
        /* Acquire: pairs with linden_link_upper. */
        if (!kept && atomic_load_explicit(&at->inserting, memory_order_acquire))
            kept = at;
        if (link_is_marked(link)) {
            at = link_target(link);
            continue;
        }
        link = atomic_fetch_or(&at->next[0], 1);
        at = link_target(link);
        if (link_is_marked(link))
            continue;
        if (passed >= queue->longest_prefix && kept != link_target(first))
            linden_cut(queue, thread, first, kept ? kept : at);
        return at->value;
    }
    return GB_NONE;
}

static inline gb_value linden_poll(void *self, unsigned thread) {
    linden_queue *queue = self;
    epoch_enter(&queue->epochs, thread);
    gb_value value = linden_take_first(queue, thread);
    epoch_exit(&queue->epochs, thread);
    return value;
}

static inline gb_value linden_peek(void *self, unsigned thread) {
    linden_queue *queue = self;
    epoch_enter(&queue->epochs, thread);
    uintptr_t link = atomic_load(&queue->head->next[0]);
    while (link_is_marked(link))
        link = atomic_load(&((linden_node *)link_target(link))->next[0]);
    gb_value value = link ? ((linden_node *)link_target(link))->value : GB_NONE;
    epoch_exit(&queue->epochs, thread);
    return value;
}
