/* The exchanger as an object. The algorithm is in exchanger.h. */
#include "impls/exchanger/standalone.h"

static gb_value exchange(void *self, unsigned thread, gb_value value) {
    return exchanger_exchange(self, thread, value);
}

GB_EXCHANGER(.name = "exchanger", .create = exchanger_create, .destroy = exchanger_destroy,
             .exchange = exchange, .summary = "one slot for an offer, matched by a CAS",
             .progress = "wait-free", .invariant = exchanger_invariant);
