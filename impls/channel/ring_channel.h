/* A bounded channel for many senders and receivers, on Vyukov's ring. Linearizable and blocking:
 * send waits for room and receive for a value. It allocates nothing after create.
 *
 * close sets a bit in the word from which senders take their positions. So a send either has its
 * position before the close or fails after it, and the closed word says how many values there will
 * ever be. A receive gives up only once that many positions have been taken. */
#pragma once

#include "impls/lock.h"
#include "impls/queue/vyukov_ring.h"

static inline uint64_t channel_send_position(vyukov_ring *ring) {
    /* Stays acquire: pairs with channel_close, for the closer's own data. */
    return atomic_load_explicit(&ring->enqueue_position, memory_order_acquire);
}

static inline bool channel_is_closed(vyukov_ring *ring) {
    return channel_send_position(ring) & VYUKOV_STOPPED;
}

static inline bool channel_is_drained(vyukov_ring *ring) {
    uint64_t taken = atomic_load_explicit(&ring->dequeue_position, memory_order_relaxed);
    return channel_send_position(ring) == (taken | VYUKOV_STOPPED);
}

static inline bool channel_send(void *self, unsigned thread, gb_value value) {
    for (unsigned pauses = 0; !vyukov_enqueue(self, thread, value); wait_longer(&pauses))
        if (channel_is_closed(self))
            return false;
    return true;
}

static inline gb_value channel_receive_until(bool (*gives_up)(vyukov_ring *), vyukov_ring *ring,
                                             unsigned thread) {
    for (unsigned pauses = 0;; wait_longer(&pauses)) {
        gb_value value = vyukov_dequeue(ring, thread);
        if (value != GB_NONE || gives_up(ring))
            return value;
    }
}

static inline gb_value channel_receive(void *self, unsigned thread) {
    return channel_receive_until(channel_is_drained, self, thread);
}

static inline void channel_close(void *self, unsigned thread) {
    (void)thread;
    /* Stays release: whoever finds the channel closed, in channel_send_position, sees the closer's
     * own data. Explored clients have none. */
    atomic_fetch_or_explicit(&((vyukov_ring *)self)->enqueue_position, VYUKOV_STOPPED,
                             memory_order_release);
}
