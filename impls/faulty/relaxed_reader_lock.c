/* Bug: a missing release. A reader has written nothing, so it leaves with a relaxed increment. Its
 * reads then race with the next writer's writes. */
#include "impls/rw_lock/phase_fair.h"

static void release_shared(void *self, unsigned thread) {
    (void)thread;
    atomic_fetch_add_explicit(&((phase_fair_lock *)self)->readers_out, ONE_READER,
                              memory_order_relaxed); /* the bug */
}

GB_RW_LOCK(.name = "relaxed-reader-lock", .create = phase_fair_create, .destroy = free,
           .acquire = phase_fair_acquire, .release = phase_fair_release,
           .acquire_shared = phase_fair_acquire_shared, .release_shared = release_shared,
           .summary = "does not order a reader's reads before the next writer's writes",
           .role = "faulty");
