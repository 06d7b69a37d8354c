/* Objects that are right as written. With -DBROKEN each has a fault that a reduction could hide. */
#include <grainbench.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifdef BROKEN
enum { IS_BROKEN = true };
#else
enum { IS_BROKEN = false };
#endif

typedef struct {
    _Atomic gb_value count, other;
    gb_value words[8];
} state;

static void *create(const gb_config *config) {
    (void)config;
    return calloc(1, sizeof(state));
}

#define COUNTER(function)                                                                          \
    static gb_value function(state *self, unsigned thread);                                        \
    static gb_value call_##function(void *self, unsigned thread) {                                 \
        return function(self, thread);                                                             \
    }                                                                                              \
    GB_COUNTER(.name = #function, .create = create, .destroy = free,                               \
               .increment = call_##function);                                                      \
    static gb_value function(state *self, __attribute__((unused)) unsigned thread)

/* Returns what its first turn read, but only after a third. */
COUNTER(third_turn) {
    gb_value first = atomic_load(&self->count), seen = first;
    unsigned turns = 1;
    while (!atomic_compare_exchange_strong(&self->count, &seen, seen + 1))
        turns++;
    return IS_BROKEN && turns == 3 ? first : seen;
}

/* Counts on a failure's having brought another value. */
COUNTER(spurious) {
    for (gb_value seen = atomic_load(&self->count), tried = seen;; tried = seen) {
        if (atomic_compare_exchange_weak(&self->count, &seen, seen + 1))
            return seen;
        if (seen == tried && seen == 2 && IS_BROKEN)
            return 0;
    }
}

/* Goes wrong only if threads 2, 1 and 0 come in that order. */
COUNTER(descending) {
    gb_value ticket = atomic_fetch_add(&self->count, 1);
    while (atomic_load(&self->other) != ticket) {
    }
    self->words[ticket % 8] = thread;
    bool descends = ticket == 2 && self->words[0] == 2 && self->words[1] == 1 && !thread;
    atomic_store(&self->other, ticket + 1);
    return IS_BROKEN && descends ? 0 : ticket;
}

/* Goes wrong only on one thread's third call. */
COUNTER(own_third_call) {
    bool skips = IS_BROKEN && ++self->words[thread] == 3;
    return atomic_fetch_add(&self->count, 1) + skips;
}
