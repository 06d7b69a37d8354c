/* The elimination-based exchanger (Sergey et al., Non-linearizable Objects, Fig. 2), with the
 * figure's line numbers. Concurrency-aware linearizable, wait-free; offers are freed by epoch.
 *
 * An offer's hole changes once, from Unmatched to either Retired or Matched. Its owner does not
 * return while it is Unmatched, so a match is one instant inside both calls, and both learn of it.
 * An offer stays in `g` until some later call unlinks it, and that call frees it. */
#pragma once

#include "impls/ghost.h"
#include "impls/reclaim/epoch.h"

/* Any other hole is Matched with that value. */
#define HOLE_UNMATCHED GB_NONE
#define HOLE_RETIRED (~(gb_value)0)

/* refs/exchanger.c waits as long. A small client sleeps without looking, which is fewer steps. */
enum { SLEEP_PAUSES = 128, SLEEP_SLICES = 16, SMALL_CAPACITY = 64 };

typedef struct {
    retired header;
    gb_value value;
    _Atomic gb_value hole;
} offer;

/* One thread's ghost state. */
typedef struct {
    offer *outstanding;
    uint64_t entries; /* the sum of twin_digest over its history */
} exchange_history;

typedef struct {
    _Alignas(GB_CACHE_LINE) _Atomic(offer *) g;
    _Alignas(GB_CACHE_LINE) const epoch_domain *epochs;
    unsigned slices;
    exchange_history *histories;
} exchanger;

/* The entries (v, w) and (w, v) sum to zero, and two that are not twins all but never do. */
static inline uint64_t twin_digest(gb_value v, gb_value w) {
    const uint64_t odd = 0x9e3779b97f4a7c15U;
    return (v * odd ^ w) * (v * odd | 1) - (w * odd ^ v) * (w * odd | 1);
}

static inline void exchanger_init(exchanger *place, const epoch_domain *epochs,
                                  const gb_config *config) {
    atomic_init(&place->g, NULL);
    place->epochs = epochs;
    place->slices = config->capacity < SMALL_CAPACITY ? 1 : SLEEP_SLICES;
    place->histories = allocate_lines(config->threads * sizeof *place->histories);
}

static inline void exchanger_release(exchanger *place) {
    free(atomic_load_explicit(&place->g, memory_order_relaxed));
    free(place->histories);
}

/* Lines 2 and 3, and 10. Inside an epoch; NULL if `g` was taken. */
static inline offer *exchanger_try_offer(exchanger *place, gb_value v) {
    offer *p = allocate_node(sizeof *p);
    p->value = v;
    atomic_init(&p->hole, HOLE_UNMATCHED);
    offer *none = NULL;
    /* Release: publishes the offer to exchanger_current. */
    if (atomic_compare_exchange_strong_explicit(&place->g, &none, p, memory_order_release,
                                                memory_order_relaxed))
        return p;
    free(p);
    return NULL;
}

/* Line 5, cut short by a match. */
static inline void exchanger_sleep(const exchanger *place, offer *p) {
    unsigned left = place->slices;
    do
        gb_pause(SLEEP_PAUSES / place->slices);
    while (--left && atomic_load_explicit(&p->hole, memory_order_relaxed) == HOLE_UNMATCHED);
}

/* Lines 5 to 8. */
static inline gb_value exchanger_await(exchanger *place, unsigned thread, offer *p) {
    GHOST(place->histories[thread].outstanding = p);
    exchanger_sleep(place, p);
    gb_value x = HOLE_UNMATCHED;
    /* Stays acquire: a failure pairs with the match, so the partner's own data comes with the
     * value. Explored clients have none. The success order may not be the weaker of the two. */
    bool retired_alone = atomic_compare_exchange_strong_explicit(
        &p->hole, &x, HOLE_RETIRED, memory_order_acquire, memory_order_acquire);
    GHOST(place->histories[thread].outstanding = NULL);
    if (retired_alone)
        return GB_NONE;
    GHOST(place->histories[thread].entries += twin_digest(p->value, x));
    return x;
}

/* Line 11. Inside an epoch. */
static inline offer *exchanger_current(exchanger *place) {
    /* Acquire: pairs with the CAS in exchanger_try_offer. */
    return atomic_load_explicit(&place->g, memory_order_acquire);
}

/* Lines 14 to 17. */
static inline gb_value exchanger_match(exchanger *place, unsigned thread, offer *cur, gb_value v) {
    gb_value x = HOLE_UNMATCHED;
    /* Stays release: pairs with the CAS in exchanger_await. The epoch's fence would do, but
     * ThreadSanitizer ignores fences. */
    bool matched = atomic_compare_exchange_strong_explicit(&cur->hole, &x, v, memory_order_release,
                                                           memory_order_relaxed);
    GHOST(place->histories[thread].entries += matched ? twin_digest(v, cur->value) : 0);
    offer *linked = cur;
    if (atomic_compare_exchange_strong_explicit(&place->g, &linked, NULL, memory_order_relaxed,
                                                memory_order_relaxed))
        epoch_retire(place->epochs, thread, &cur->header);
    return matched ? cur->value : GB_NONE;
}

/* Lines 11 to 17: takes the current offer, if any, and never waits. Inside an epoch. */
static inline gb_value exchanger_answer(exchanger *place, unsigned thread, gb_value v) {
    offer *cur = exchanger_current(place);
    return cur ? exchanger_match(place, thread, cur, v) : GB_NONE;
}

static inline gb_value exchanger_exchange(exchanger *place, unsigned thread, gb_value v) {
    epoch_enter(place->epochs, thread);
    offer *p = exchanger_try_offer(place, v);
    gb_value w = p ? exchanger_await(place, thread, p) : exchanger_answer(place, thread, v);
    epoch_exit(place->epochs, thread);
    return w;
}

/* Invariant (9): counting the matches that their owners have yet to collect, every entry (v, w) has
 * a twin (w, v). */
static inline const char *exchanger_twin_entries(const exchanger *place) {
    uint64_t entries = 0;
    for (unsigned i = 0; i < place->epochs->thread_count; i++) {
        entries += place->histories[i].entries;
        offer *p = place->histories[i].outstanding;
        gb_value hole = p ? atomic_load_explicit(&p->hole, memory_order_relaxed) : HOLE_UNMATCHED;
        if (hole == HOLE_RETIRED)
            return "an offer was retired by a thread that does not own it";
        if (hole != HOLE_UNMATCHED)
            entries += twin_digest(p->value, hole);
    }
    return entries ? "an entry of the exchange history has no twin" : NULL;
}
