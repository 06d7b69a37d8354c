/* The unwinder can tell what a caller had in its registers, but takes microseconds. So it is asked
 * once for each place, and only to learn where on the stack the hooks have saved them. */
#include "explore/searches/graphs/thread_state.h"

#include "base/random.h"
#include "explore/runtime/arena.h"
#include "explore/runtime/engine.h"
#include "explore/runtime/registers.h"

enum { KNOWN_PLACES = 1024 };

typedef struct {
    const void *pc, *via, *depth;
    const uintptr_t *frames; /* where the caller's begin; NULL if anything was not found */
    const volatile uintptr_t *saved[KEPT_REGISTERS];
} hook_layout;

static hook_layout layouts[KNOWN_PLACES];

/* A register is saved in the slot whose change the unwinder reports as a change of that register.
 * Nothing that runs meanwhile returns, so nothing else notices. */
__attribute__((noinline)) static void learn_layout(hook_layout *layout) {
    unwound caller = registers_at(layout->pc);
    layout->frames = caller.frames;
    volatile uintptr_t *lowest = __builtin_frame_address(0);
    for (int i = 0; i < KEPT_REGISTERS && layout->frames; i++) {
        layout->saved[i] = NULL;
        for (volatile uintptr_t *slot = (uintptr_t *)caller.frames - 1;
             slot >= lowest && !layout->saved[i]; slot--) {
            if (*slot != caller.values[i] || *slot == (uintptr_t)layout->pc)
                continue;
            *slot ^= 1;
            unwound changed = registers_at(layout->pc);
            *slot ^= 1;
            if (changed.frames && changed.values[i] != caller.values[i])
                layout->saved[i] = slot;
        }
        if (!layout->saved[i] || layout->saved[i] == lowest)
            layout->frames = NULL;
    }
}

/* No word waits for the one before it, which makes this several times as fast as hash_step. */
static inline uint64_t mix(uint64_t word, uint64_t *salt) {
    *salt += 0x9e3779b97f4a7c15U;
    wide product = (wide)(word ^ *salt) * 0xd1342543de82ef95U;
    return (uint64_t)product ^ (uint64_t)(product >> 32 >> 32);
}

__attribute__((noinline)) static uint64_t hash_saved_state(const void *pc, const void *via) {
    const void *depth = __builtin_frame_address(0);
    hook_layout *layout =
        &layouts[hash_step((uintptr_t)pc + 31 * (uintptr_t)via, (uintptr_t)depth) % KNOWN_PLACES];
    if (layout->pc != pc || layout->via != via || layout->depth != depth) {
        *layout = (hook_layout){.pc = pc, .via = via, .depth = depth};
        learn_layout(layout);
    }
    if (!layout->frames)
        return 0;
    uint64_t hash = (uintptr_t)layout->frames, salt = 0;
    for (int i = 0; i < KEPT_REGISTERS; i++)
        hash += mix(*layout->saved[i], &salt);
    const char *top = arena_stack_top(running_thread);
    for (const uintptr_t *word = layout->frames; (const char *)(word + 1) <= top; word++)
        hash += mix(*word, &salt);
    return hash | 1;
}

__attribute__((noinline)) uint64_t thread_state_hash(const void *pc, const void *via) {
    __builtin_unwind_init(); /* saves whichever registers the hooks have left alone */
    volatile uint64_t hash = hash_saved_state(pc, via);
    return hash;
}
