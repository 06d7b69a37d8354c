/* Hazard pointers (Michael, 2004). No call ever waits, and a stalled thread holds back only the
 * nodes it has published.
 *
 * A thread publishes a pointer and then checks that its source still holds it; a thread that has
 * unlinked a node fences and then reads every hazard. Either the check fails or the hazard is seen.
 *
 * A hazard stays published after the call. While the source keeps its value, as with a segment or a
 * table, protecting it again writes nothing and needs no fence. */
#pragma once

#include "impls/reclaim/retired.h"

enum { HAZARD_SLOTS = 2 };

/* A shared pointer to a node that starts with a `retired`. */
typedef _Atomic(void *) hazard_source;

typedef struct {
    _Alignas(GB_CACHE_LINE) _Atomic(void *) published[HAZARD_SLOTS];
    void *checked[HAZARD_SLOTS]; /* the owner's copy, once the source has confirmed it */
    retired_list retired;
    unsigned since_scan;
} hazard_thread;

typedef struct {
    hazard_thread *threads;
    unsigned thread_count;
    size_t batch;
} hazard_domain;

/* A thread scans the hazards once per `batch` nodes that it retires. */
static inline void hazard_init(hazard_domain *domain, unsigned threads, size_t batch) {
    *domain = (hazard_domain){allocate_lines(threads * sizeof(hazard_thread)), threads, batch};
}

static inline void hazard_destroy(hazard_domain *domain) {
    for (unsigned i = 0; i < domain->thread_count; i++)
        retired_free(&domain->threads[i].retired, SIZE_MAX);
    free(domain->threads);
}

SLOW_PATH void *hazard_publish(hazard_thread *mine, unsigned slot, hazard_source *source,
                               void *node) {
    for (;;) {
        /* Both seq_cst: with the fence in hazard_scan, they keep the store before the load. */
        atomic_store(&mine->published[slot], node);
        void *current = atomic_load(source);
        if (current == node)
            return mine->checked[slot] = current;
        node = current;
    }
}

/* A seq_cst load of `source`. The node is not freed until the slot is cleared or used again. */
static inline void *hazard_protect(const hazard_domain *domain, unsigned thread, unsigned slot,
                                   hazard_source *source) {
    hazard_thread *mine = &domain->threads[thread];
    /* Stays seq_cst: safety needs only acquire, but faa-queue argues from one order of all its
     * accesses, and this is among them. */
    void *node = atomic_load(source);
    if (__builtin_expect(node == mine->checked[slot], true))
        return node;
    return hazard_publish(mine, slot, source, node);
}

static inline void hazard_clear(const hazard_domain *domain, unsigned thread, unsigned slot) {
    hazard_thread *mine = &domain->threads[thread];
    mine->checked[slot] = NULL;
    /* Stays release: pairs with the load in hazard_scan, so this thread's accesses precede another
     * thread's free. The built-ins clear only nodes that they will free themselves. */
    atomic_store_explicit(&mine->published[slot], NULL, memory_order_release);
}

static inline void hazard_keep(retired_list *doomed, retired_list *kept, const void *hazard) {
    retired_list rest = {0};
    while (doomed->first) {
        retired *node = retired_take(doomed);
        retired_add(node == hazard ? kept : &rest, node);
    }
    *doomed = rest;
}

/* Frees the nodes this thread has retired that nobody protects. */
SLOW_PATH void hazard_scan(const hazard_domain *domain, unsigned thread) {
    hazard_thread *mine = &domain->threads[thread];
    retired_list doomed = {0};
    retired_move_all(&doomed, &mine->retired);
    mine->since_scan = 0;
    store_load_fence(); /* pairs with hazard_publish */
    for (unsigned i = 0; i < domain->thread_count && doomed.count; i++) {
        for (unsigned slot = 0; slot < HAZARD_SLOTS; slot++) {
            /* Acquire: pairs with the stores in hazard_clear and hazard_publish. */
            void *hazard =
                atomic_load_explicit(&domain->threads[i].published[slot], memory_order_acquire);
            if (hazard)
                hazard_keep(&doomed, &mine->retired, hazard);
        }
    }
    retired_free(&doomed, SIZE_MAX);
}

/* Once no source holds the node. This also ends the caller's own protection of it. */
static inline void hazard_retire(const hazard_domain *domain, unsigned thread, retired *node) {
    hazard_thread *mine = &domain->threads[thread];
    for (unsigned slot = 0; slot < HAZARD_SLOTS; slot++)
        if (mine->checked[slot] == node)
            hazard_clear(domain, thread, slot);
    retired_add(&mine->retired, node);
    if (++mine->since_scan >= domain->batch)
        hazard_scan(domain, thread);
}
