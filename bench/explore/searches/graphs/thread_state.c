/* The unwinder can tell what a caller had in its registers, but takes microseconds. So it is asked
 * once for each place, and only to learn where on the stack the hooks have saved them. */
#include "explore/searches/graphs/thread_state.h"

#include <unwind.h>

#include "base/memory.h"
#include "base/random.h"
#include "explore/runtime/arena.h"
#include "explore/runtime/engine.h"

/* The registers that survive a call, by their DWARF numbers. */
#if defined(__x86_64__)
static const int kept_registers[] = {3, 6, 12, 13, 14, 15};
#elif defined(__aarch64__)
static const int kept_registers[] = {19, 20, 21, 22, 23, 24, 25, 26, 27, 28,
                                     29, 72, 73, 74, 75, 76, 77, 78, 79};
#else
#define UNKNOWN_REGISTERS
static const int kept_registers[] = {0};
#endif

enum { REGISTERS = COUNT_OF(kept_registers), KNOWN_PLACES = 1024 };

typedef struct {
    const void *pc, *via, *depth;
    const uintptr_t *frames; /* where the caller's begin; NULL if anything was not found */
    const volatile uintptr_t *saved[REGISTERS];
} hook_layout;

typedef struct {
    const void *pc;
    const uintptr_t *frames;
    uintptr_t values[REGISTERS];
} unwound;

static hook_layout layouts[KNOWN_PLACES];

static _Unwind_Reason_Code read_caller(struct _Unwind_Context *frame, void *context) {
    unwound *caller = context;
    if (_Unwind_GetIP(frame) != (uintptr_t)caller->pc)
        return _URC_NO_REASON;
    for (int i = 0; i < REGISTERS; i++)
        caller->values[i] = _Unwind_GetGR(frame, kept_registers[i]);
    caller->frames = (const uintptr_t *)_Unwind_GetCFA(frame);
    return _URC_END_OF_STACK;
}

/* A register is saved in the slot whose change the unwinder reports as a change of that register.
 * Nothing that runs meanwhile returns, so nothing else notices. */
__attribute__((noinline)) static void learn_layout(hook_layout *layout) {
    unwound caller = {.pc = layout->pc};
#ifndef UNKNOWN_REGISTERS
    _Unwind_Backtrace(read_caller, &caller);
#endif
    layout->frames = caller.frames;
    volatile uintptr_t *lowest = __builtin_frame_address(0);
    for (int i = 0; i < REGISTERS && layout->frames; i++) {
        layout->saved[i] = NULL;
        for (volatile uintptr_t *slot = (uintptr_t *)caller.frames - 1;
             slot >= lowest && !layout->saved[i]; slot--) {
            if (*slot != caller.values[i] || *slot == (uintptr_t)layout->pc)
                continue;
            unwound changed = {.pc = layout->pc};
            *slot ^= 1;
            _Unwind_Backtrace(read_caller, &changed);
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
    for (int i = 0; i < REGISTERS; i++)
        hash += mix(*layout->saved[i], &salt);
    const char *top = arena_stack(running_thread) + arena_stack_size(running_thread);
    for (const uintptr_t *word = layout->frames; (const char *)(word + 1) <= top; word++)
        hash += mix(*word, &salt);
    return hash | 1;
}

__attribute__((noinline)) uint64_t thread_state_hash(const void *pc, const void *via) {
    __builtin_unwind_init(); /* saves whichever registers the hooks have left alone */
    volatile uint64_t hash = hash_saved_state(pc, via);
    return hash;
}
