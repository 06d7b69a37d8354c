#include "explore/execution/endless_loops.h"

#include "base/random.h"
#include "explore/execution/state.h"
#include "explore/runtime/arena.h"

enum { KNOWN_LOOPS = 1024, MOST_PROBES = 8 };

static endless_loop known[KNOWN_LOOPS];

uint64_t loop_key(unsigned index) {
    const explored_thread *thread = &execution.threads[index];
    /* The step's own address gives the depth of the stack, which tells a helper's callers apart. */
    uintptr_t depth = (uintptr_t)arena_stack_top(index) - (uintptr_t)thread->next;
    return hash_step(hash_step((uintptr_t)thread->next->pc, depth), thread->call_kind);
}

static endless_loop *slot_for(uint64_t key) {
    size_t at = key % KNOWN_LOOPS;
    for (int probes = 0; probes < MOST_PROBES && known[at].key && known[at].key != key; probes++)
        at = (at + 1) % KNOWN_LOOPS;
    return &known[at];
}

const endless_loop *endless_loop_find(uint64_t key) {
    const endless_loop *slot = slot_for(key);
    return slot->key == key ? slot : NULL;
}

void endless_loop_remember(endless_loop learned) {
    *slot_for(learned.key) = learned;
}

void execution_forget_loops(void) {
    memset(known, 0, sizeof known);
}
