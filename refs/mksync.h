/* mkSync (CaReSL section 3.2): any sequential structure behind one hidden lock.
 *
 * The wrapper is written once and instantiated per structure and lock, so the compiler inlines both
 * and the reference pays no dispatch that an implementation does not. The state follows the lock
 * directly, so a small structure travels between cores in the lock's own cache line. */
#pragma once

#include <pthread.h>

#include "refs/locks/backoff.h"
#include "refs/locks/mcs.h"
#include "refs/locks/ticket.h"
#include "refs/sequential.h"

#define MKSYNC_INLINE static inline __attribute__((always_inline))

typedef struct {
    _Alignas(GB_CACHE_LINE) const sequential *structure;
    lock_kind kind;
    mcs_node *nodes;      /* one per thread */
    void *plain_instance; /* a plug-in's plain version makes its own state */
    _Alignas(GB_CACHE_LINE) union {
        spin_lock spin;
        ticket_lock ticket;
        mcs_lock mcs;
        pthread_mutex_t mutex;
    } lock;
} mksync;

/* NULL if a plain version could not be created. */
mksync *mksync_create(const sequential *structure, lock_kind kind, const gb_config *config);
void mksync_destroy(void *self);

MKSYNC_INLINE void *mksync_state(mksync *self, lock_kind kind) {
    return (char *)&self->lock + (kind == LOCK_MUTEX ? sizeof(pthread_mutex_t) : sizeof(mcs_lock));
}

MKSYNC_INLINE void mksync_acquire(mksync *self, lock_kind kind, unsigned thread) {
    if (kind == LOCK_SPIN)
        spin_acquire(&self->lock.spin);
    else if (kind == LOCK_BACKOFF)
        backoff_acquire(&self->lock.spin);
    else if (kind == LOCK_TICKET)
        ticket_acquire(&self->lock.ticket);
    else if (kind == LOCK_MCS)
        mcs_acquire(&self->lock.mcs, &self->nodes[thread]);
    else
        pthread_mutex_lock(&self->lock.mutex);
}

MKSYNC_INLINE void mksync_release(mksync *self, lock_kind kind, unsigned thread) {
    if (kind == LOCK_SPIN || kind == LOCK_BACKOFF)
        spin_release(&self->lock.spin);
    else if (kind == LOCK_TICKET)
        ticket_release(&self->lock.ticket);
    else if (kind == LOCK_MCS)
        mcs_release(&self->lock.mcs, &self->nodes[thread]);
    else
        pthread_mutex_unlock(&self->lock.mutex);
}

/* The paper's `acq(lock); let z = f(x) in rel(lock); z`, tried again while f says to wait. */
MKSYNC_INLINE gb_value mksync_apply(sequential_apply *apply, mksync *self, lock_kind kind,
                                    unsigned thread, unsigned method, gb_value first,
                                    gb_value second) {
    for (unsigned spins = 0;; wait_turn(&spins)) {
        mksync_acquire(self, kind, thread);
        gb_value result = apply(mksync_state(self, kind), method, first, second);
        mksync_release(self, kind, thread);
        if (result != SEQUENTIAL_BLOCKED)
            return result;
    }
}

/* Defines a structure's locked calls, to be listed with `.locked = MKSYNC_CALLS(apply)`. */
#define MKSYNC_DEFINE(apply) MKSYNC_DEFINE_WITH(mksync_apply, apply)

/* For a reference that takes the lock more than once a call: `wrapper` stands for mksync_apply. */
#define MKSYNC_DEFINE_WITH(wrapper, apply)                                                         \
    MKSYNC_DEFINE_ONE_(wrapper, apply, LOCK_SPIN)                                                  \
    MKSYNC_DEFINE_ONE_(wrapper, apply, LOCK_BACKOFF)                                               \
    MKSYNC_DEFINE_ONE_(wrapper, apply, LOCK_TICKET)                                                \
    MKSYNC_DEFINE_ONE_(wrapper, apply, LOCK_MCS)                                                   \
    MKSYNC_DEFINE_ONE_(wrapper, apply, LOCK_MUTEX)                                                 \
    struct sequential

#define MKSYNC_DEFINE_ONE_(wrapper, apply, kind)                                                   \
    static gb_value apply##_##kind(void *self, unsigned thread, unsigned method, gb_value first,   \
                                   gb_value second) {                                              \
        return wrapper(apply, self, kind, thread, method, first, second);                          \
    }

#define MKSYNC_CALLS(apply)                                                                        \
    {                                                                                              \
        apply##_LOCK_SPIN, apply##_LOCK_BACKOFF, apply##_LOCK_TICKET, apply##_LOCK_MCS,            \
            apply##_LOCK_MUTEX                                                                     \
    }
