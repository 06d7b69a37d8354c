/* A ring for one producer and one consumer, which asserts that it has just those. -DSLOTS sizes it,
 * -DWAITS makes both ends wait, -DFAULT=NAME plants a fault, and -DFIELDS replaces what it
 * declares. */
#include <assert.h>
#include <grainbench.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>

enum { SOUND, ONE_TOO_MANY, SECOND_LAP, SLEEPS_ON_LAST, SHORT_INDEX, PUBLISHES_EARLY };
#ifndef FAULT
#define FAULT SOUND
#endif
#ifndef SLOTS
#define SLOTS 2
#endif
#ifndef WAITS
#define WAITS 0
#endif
#ifndef ORDER
#define ORDER(weaker) memory_order_seq_cst
#endif
#ifndef FIELDS
#define CHECKS_CALLERS 1
#define FIELDS .single_caller = "enqueue; dequeue", .waits = WAITS ? "enqueue,dequeue" : NULL
#else
#define CHECKS_CALLERS 0
#endif

typedef struct {
    _Atomic size_t count;
    const void *thread; /* the caller's own thread-local variable, and its index */
    unsigned index;
} end;

typedef struct {
    end head, tail;
    gb_value slots[SLOTS];
} ring;

static void note_caller(end *called, unsigned index) {
    static _Thread_local char own;
    if (!CHECKS_CALLERS)
        return;
    assert(!called->thread || (called->thread == &own && called->index == index));
    called->thread = &own;
    called->index = index;
}

static size_t slot_of(size_t count) {
    if (FAULT == SHORT_INDEX)
        count %= 1 << 18;
    return count % SLOTS;
}

static void *create(const gb_config *config) {
    (void)config;
    return calloc(1, sizeof(ring));
}

static size_t bound(void *self) {
    (void)self;
    return SLOTS;
}

static bool enqueue(void *self, unsigned thread, gb_value value) {
    ring *both = self;
    note_caller(&both->tail, thread);
    size_t tail = atomic_load_explicit(&both->tail.count, memory_order_relaxed);
    while (tail - atomic_load_explicit(&both->head.count, ORDER(memory_order_acquire)) ==
           SLOTS + (FAULT == ONE_TOO_MANY)) {
        if (!WAITS)
            return false;
        sched_yield();
    }
    bool early = FAULT == PUBLISHES_EARLY && tail >= SLOTS && slot_of(tail) == 0;
    if (early)
        atomic_store(&both->tail.count, tail + 1);
    both->slots[slot_of(tail)] = value + (FAULT == SECOND_LAP && tail == 2 * (size_t)SLOTS);
    atomic_store_explicit(&both->tail.count, tail + 1, ORDER(memory_order_release));
    return true;
}

static gb_value dequeue(void *self, unsigned thread) {
    ring *both = self;
    note_caller(&both->head, thread);
    size_t head = atomic_load_explicit(&both->head.count, memory_order_relaxed);
    for (size_t wanted = 1;
         atomic_load_explicit(&both->tail.count, ORDER(memory_order_acquire)) - head < wanted;) {
        if (!WAITS)
            return GB_NONE;
        wanted = FAULT == SLEEPS_ON_LAST ? 2 : 1;
        sched_yield();
    }
    gb_value value = both->slots[slot_of(head)];
    atomic_store_explicit(&both->head.count, head + 1, ORDER(memory_order_release));
    return value;
}

GB_QUEUE(.name = "ring", .create = create, .destroy = free, .enqueue = enqueue, .dequeue = dequeue,
         .bound = bound, FIELDS);
