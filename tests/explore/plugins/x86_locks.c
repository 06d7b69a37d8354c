/* Counters in the style of code that was written for x86 before C had atomics. */
#include "counters.h"

#ifdef BROKEN
#define LOCK ""
#define STORE_LOAD_FENCE "sfence"
#else
#define LOCK "lock; "
#define STORE_LOAD_FENCE "mfence"
#endif

typedef struct {
    unsigned held;
    volatile unsigned wants[2], turn;
    gb_value count;
} shared;
ZEROED(shared);

static void barrier(void) {
    __asm__ volatile("" : : : "memory");
}

INCREMENT(add, shared) {
    gb_value found = 1;
    __asm__ volatile(LOCK "xaddq %0, %1" : "+r"(found), "+m"(self->count) : : "memory");
    return found;
}
COUNTER("xadd", shared, .increment = add);

INCREMENT(swap, shared) {
    gb_value seen = 0, found = 0;
    do {
        seen = found;
        __asm__ volatile(LOCK "cmpxchgq %2, %1" : "+a"(found), "+m"(self->count) : "r"(seen + 1));
    } while (found != seen);
    return seen;
}
COUNTER("cmpxchg", shared, .increment = swap);

/* It waits with plain loads, and lets go with a plain store. */
INCREMENT(bit_lock, shared) {
    for (bool was_held;;) {
        __asm__ volatile(LOCK "btsl $0, %0" : "+m"(self->held), "=@ccc"(was_held) : : "memory");
        if (!was_held)
            break;
        while (self->held)
            __asm__ volatile("pause" : : : "memory");
    }
    gb_value before = self->count++;
    barrier();
    self->held = 0;
    return before;
}
COUNTER("bit-lock", shared, .increment = bit_lock);

static gb_value take_turns(shared *self, unsigned thread, void (*fence)(shared *self)) {
    self->wants[thread] = 1;
    self->turn = !thread;
    fence(self);
    while (self->wants[!thread] && self->turn != thread)
        barrier();
    barrier();
    gb_value before = self->count++;
    barrier();
    self->wants[thread] = 0;
    return before;
}

static void fence_by_instruction(shared *self) {
    (void)self;
    __asm__ volatile(STORE_LOAD_FENCE : : : "memory");
}

/* On x86 any update is a fence, whatever order it asks for. */
static void fence_by_update(shared *self) {
    if (!IS_BROKEN)
        __atomic_fetch_add(&self->held, 1, __ATOMIC_RELAXED);
}

INCREMENT(peterson, shared) {
    return take_turns(self, thread, fence_by_instruction);
}
COUNTER("peterson", shared, .increment = peterson);

INCREMENT(peterson_by_update, shared) {
    return take_turns(self, thread, fence_by_update);
}
COUNTER("peterson-by-update", shared, .increment = peterson_by_update);
