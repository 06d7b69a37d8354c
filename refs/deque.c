/* A work-stealing deque in a ring: pop takes the newest value, and steal the oldest. */
#include "refs/deque.h"

#include "refs/mksync.h"
#include "refs/ring.h"

MKSYNC_INLINE gb_value apply(void *state, unsigned method, gb_value value, gb_value unused) {
    (void)unused;
    value_ring *ring = state;
    if (method == DEQUE_PUSH)
        return ring_append(ring, value);
    if (method == DEQUE_STEAL)
        return ring_take_oldest(ring);
    return ring_count(ring) ? ring->slots[--ring->tail & ring->mask] : GB_NONE;
}

MKSYNC_DEFINE(apply);

const sequential sequential_deque = {
    .name = "mksync-deque",
    .type = "deque",
    .summary = "a growing ring behind one lock",
    .size = sizeof(value_ring),
    .apply = apply,
    .save = ring_save,
    .load = ring_load,
    .locked = MKSYNC_CALLS(apply),
    STARTS_WITH_RING,
};
REGISTER_SEQUENTIAL(sequential_deque);
