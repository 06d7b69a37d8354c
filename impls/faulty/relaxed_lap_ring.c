/* Bug: a missing release that shows only on the second lap. A dequeue gives its cell back with a
 * relaxed store, so its read of the value races with the next enqueue's write there. */
#include "impls/queue/vyukov_ring.h"

static gb_value dequeue(void *self, unsigned thread) {
    (void)thread;
    vyukov_ring *ring = self;
    uint64_t position;
    vyukov_cell *cell = vyukov_claim(ring, &ring->dequeue_position, 1, &position);
    if (!cell)
        return GB_NONE;
    gb_value value = cell->value;
    /* Holds back only the compiler, so that every compiler leaves the bug to the c11 model. */
    atomic_signal_fence(memory_order_seq_cst);
    atomic_store_explicit(&cell->sequence, position + ring->size,
                          memory_order_relaxed); /* the bug */
    return value;
}

GB_QUEUE(.name = "relaxed-lap-ring", .create = vyukov_create, .destroy = free,
         .enqueue = vyukov_enqueue, .dequeue = dequeue,
         .summary = "gives a cell to the next lap with a relaxed store", .role = "faulty",
         VYUKOV_PROMISES);
