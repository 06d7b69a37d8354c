/* The red flag (Turon et al., Logical Relations, Fig. 3). Linearizable, lock-free; allocates
 * nothing after create.
 *
 * Two flips cancel out. So a flip that loses the race for `flag` offers itself on a side channel,
 * and another flip that accepts the offer completes both at that instant, leaving `flag` alone.
 * Only the offering thread may empty the channel, so when its revocation fails it has been
 * accepted. */
#pragma once

#include <stdatomic.h>

#include "impls/ghost.h"
#include "impls/memory.h"

enum { CHAN_EMPTY, CHAN_OFFERED, CHAN_ACCEPTED };

/* The figure revokes at once, which leaves no time to accept on real cores. */
enum { OFFER_PAUSES = 32 };

typedef struct {
    _Alignas(GB_CACHE_LINE) uint64_t flips;
    uint64_t cancelled;    /* own flips that never touched the flag */
    uint64_t accepted;     /* ghost: offers of others */
    uint64_t acknowledged; /* ghost: own offers found accepted */
    bool offering;         /* ghost: holds the protocol's token */
} flipper;

typedef struct {
    unsigned threads;
    _Alignas(GB_CACHE_LINE) atomic_uint flag;
    _Alignas(GB_CACHE_LINE) atomic_uint chan;
    flipper flippers[];
} red_flag;

static inline void *red_flag_create(const gb_config *config) {
    red_flag *red = allocate_lines(sizeof *red + config->threads * sizeof(flipper));
    red->threads = config->threads;
    return red;
}

/* On `chan`, acquire and release pair the offer with its acceptance and that with the failed
 * revocation, so each of two cancelled flips follows all that preceded the other. On `flag` they
 * pair with later flips and reads, to publish a client's data as the blue flag's lock does.
 *
 * Stays acq_rel and acquire: explored clients have no data of their own, and their results can be
 * explained with two cancelled flips apart. */
static inline bool red_flag_cas(atomic_uint *word, unsigned expected, unsigned desired) {
    return atomic_compare_exchange_strong_explicit(word, &expected, desired, memory_order_acq_rel,
                                                   memory_order_acquire);
}

/* The figure's first three lines: accept an offer, or flip for real. */
static inline bool red_flag_try_at_once(red_flag *red, flipper *me) {
    if (red_flag_cas(&red->chan, CHAN_OFFERED, CHAN_ACCEPTED)) {
        me->cancelled++;
        GHOST(me->accepted++);
        return true;
    }
    return red_flag_cas(&red->flag, true, false) || red_flag_cas(&red->flag, false, true);
}

/* The rest: make an offer, and return whether it was accepted. */
static inline bool red_flag_try_offer(red_flag *red, flipper *me) {
    if (!red_flag_cas(&red->chan, CHAN_EMPTY, CHAN_OFFERED))
        return false;
    GHOST(me->offering = true);
    gb_pause(OFFER_PAUSES);
    bool accepted = !red_flag_cas(&red->chan, CHAN_OFFERED, CHAN_EMPTY);
    if (accepted) /* Relaxed: the next offer needs nothing from this one. */
        atomic_store_explicit(&red->chan, CHAN_EMPTY, memory_order_relaxed);
    me->cancelled += accepted;
    GHOST(me->acknowledged += accepted);
    GHOST(me->offering = false);
    return accepted;
}

static inline void red_flag_flip(void *self, unsigned thread) {
    red_flag *red = self;
    flipper *me = &red->flippers[thread];
    me->flips++;
    while (!red_flag_try_at_once(red, me) && !red_flag_try_offer(red, me)) {
    }
}

static inline bool red_flag_read(void *self, unsigned thread) {
    (void)thread;
    /* Stays acquire: pairs with the CAS of the last flip, for the flipper's own data. */
    return atomic_load_explicit(&((red_flag *)self)->flag, memory_order_acquire);
}

/* Only while no call is running. */
static inline flipper red_flag_totals(const red_flag *red) {
    flipper total = {0};
    for (unsigned i = 0; i < red->threads; i++) {
        total.flips += red->flippers[i].flips;
        total.cancelled += red->flippers[i].cancelled;
    }
    return total;
}

/* The figure's protocol: Empty with the token free, or Offered(j) or Accepted(j) with j holding it.
 */
static inline const char *red_flag_channel_states(void *self) {
    red_flag *red = self;
    unsigned holders = 0;
    uint64_t unacknowledged = 0;
    for (unsigned i = 0; i < red->threads; i++) {
        holders += red->flippers[i].offering;
        unacknowledged += red->flippers[i].accepted - red->flippers[i].acknowledged;
    }
    unsigned chan = atomic_load_explicit(&red->chan, memory_order_relaxed);
    if (chan > CHAN_ACCEPTED)
        return "the channel is not Empty, Offered or Accepted";
    if (holders != (chan != CHAN_EMPTY))
        return "the channel's token must be free when it is Empty and have one holder otherwise";
    if (unacknowledged != (chan == CHAN_ACCEPTED))
        return "the channel must be Accepted exactly while an acceptance is unacknowledged";
    return NULL;
}
