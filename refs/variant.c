#include "refs/variant.h"

#include "refs/mksync.h"

MKSYNC_INLINE gb_value call_until_it_succeeds(sequential_apply *unused, mksync *self,
                                              lock_kind kind, unsigned thread, unsigned method,
                                              gb_value first, gb_value second) {
    (void)unused;
    const sequential *structure = self->structure;
    if (!(structure->waiting_methods >> method & 1))
        return structure->base->locked[kind](self, thread, method, first, second);
    for (unsigned spins = 0;; wait_turn(&spins)) {
        mksync_acquire(self, kind, thread);
        gb_value result = sequential_call(structure, mksync_state(self, kind), thread, method,
                                          (const gb_value[]){first, second});
        mksync_release(self, kind, thread);
        if (result != SEQUENTIAL_BLOCKED)
            return result;
    }
}

static sequential_apply *const waiting = NULL; /* only names the locked calls */
MKSYNC_DEFINE_WITH(call_until_it_succeeds, waiting);

sequential sequential_variant(const sequential *base, size_t bound, unsigned waiting_methods) {
    static locked_call *const waiting_calls[LOCK_KIND_COUNT] = MKSYNC_CALLS(waiting);
    sequential variant = *base;
    variant.base = base;
    variant.bound = bound;
    variant.waiting_methods = waiting_methods;
    variant.blocking_methods |= waiting_methods;
    for (lock_kind kind = 0; waiting_methods && kind < LOCK_KIND_COUNT; kind++)
        variant.locked[kind] = waiting_calls[kind];
    return variant;
}
