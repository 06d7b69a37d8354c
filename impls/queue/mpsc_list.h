/* Vyukov's linked queue for many producers and one consumer. No call waits or retries. The consumer
 * frees each node as it leaves it.
 *
 * An enqueue takes its place with one exchange, and then links the node before to its own. The
 * consumer leaves a node only along that link, which is its producer's last access to it.
 *
 * Until the link is made, the consumer sees neither that value nor any later one, so dequeue is
 * may-fail. */
#pragma once

#include <stdatomic.h>

#include "impls/memory.h"

typedef struct mpsc_node {
    _Atomic(struct mpsc_node *) next;
    gb_value value;
} mpsc_node;

typedef struct {
    _Alignas(GB_CACHE_LINE) _Atomic(mpsc_node *) newest;
    _Alignas(GB_CACHE_LINE) mpsc_node *taken; /* the consumer's; the values come after it */
} mpsc_list;

static inline mpsc_node *mpsc_new_node(gb_value value) {
    mpsc_node *node = allocate_node(sizeof *node);
    atomic_init(&node->next, NULL);
    node->value = value;
    return node;
}

static inline void *mpsc_create(const gb_config *config) {
    (void)config;
    mpsc_list *list = allocate_lines(sizeof *list);
    list->taken = mpsc_new_node(GB_NONE);
    atomic_init(&list->newest, list->taken);
    return list;
}

static inline void mpsc_link(mpsc_node *before, mpsc_node *node) {
    /* Release: publishes the value to mpsc_dequeue. */
    atomic_store_explicit(&before->next, node, memory_order_release);
}

static inline bool mpsc_enqueue(void *self, unsigned thread, gb_value value) {
    (void)thread;
    mpsc_list *list = self;
    mpsc_node *node = mpsc_new_node(value);
    /* Releases the new node to the next enqueue's exchange, and acquires the one before. */
    mpsc_link(atomic_exchange_explicit(&list->newest, node, memory_order_acq_rel), node);
    return true;
}

static inline gb_value mpsc_dequeue(void *self, unsigned thread) {
    (void)thread;
    mpsc_list *list = self;
    /* Acquire: pairs with mpsc_link. */
    mpsc_node *next = atomic_load_explicit(&list->taken->next, memory_order_acquire);
    if (!next)
        return GB_NONE;
    free(list->taken);
    list->taken = next;
    return next->value;
}

static inline void mpsc_destroy(void *self) {
    while (mpsc_dequeue(self, 0) != GB_NONE) {
    }
    free(((mpsc_list *)self)->taken);
    free(self);
}

#define MPSC_PROMISES                                                                              \
    .condition = "dequeue=may-fail", .progress = "wait-free", .single_caller = "dequeue"
