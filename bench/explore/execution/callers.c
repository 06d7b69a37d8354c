/* Unwinding takes microseconds and an execution may have millions of events. So each stack
 * remembers where its return addresses lay, and is recognised by looking there again. */
#include "explore/execution/callers.h"

#include <stdint.h>
#include <unwind.h>

#include "base/memory.h"
#include "base/random.h"
#include "explore/runtime/arena.h"

enum { BUCKETS = 1024, MOST_FRAMES = 64, MOST_STACKS = 1 << 16 };

typedef struct known_stack {
    call_stack stack;
    const void *const *slots[MOST_CALLERS]; /* NULL where the address was not on the stack */
    const void *pc, *depth;
    struct known_stack *next;
} known_stack;

typedef struct {
    known_stack found;
    const void *const *inner_frame;
    unsigned frames;
} unwinding;

static known_stack *buckets[BUCKETS];
static unsigned stack_count;
static volatile bool is_unwinding;
static bool has_given_up;

static const void *const *slot_holding(const void *pc, const void *const *from,
                                       const void *const *frame) {
    if (arena_thread_at(from) < 0 || arena_thread_at(from) != arena_thread_at(frame - 1))
        return NULL;
    while (frame > from)
        if (*--frame == pc)
            return frame;
    return NULL;
}

static _Unwind_Reason_Code visit_frame(struct _Unwind_Context *context, void *argument) {
    unwinding *walk = argument;
    call_stack *stack = &walk->found.stack;
    int is_interrupted = 0;
    const char *pc = (const char *)_Unwind_GetIPInfo(context, &is_interrupted);
    const void *const *frame = (const void *const *)_Unwind_GetCFA(context);
    pc += is_interrupted ? 1 : 0;
    if (pc && (stack->count || pc == walk->found.pc)) {
        walk->found.slots[stack->count] = slot_holding(pc, walk->inner_frame, frame);
        stack->pcs[stack->count++] = pc;
    }
    walk->inner_frame = frame;
    return stack->count < MOST_CALLERS && ++walk->frames < MOST_FRAMES ? _URC_NO_REASON
                                                                       : _URC_END_OF_STACK;
}

static bool is_current(const known_stack *known, const void *pc, const void *depth) {
    if (known->pc != pc || known->depth != depth)
        return false;
    for (unsigned i = 0; i < known->stack.count; i++)
        if (known->slots[i] && *known->slots[i] != known->stack.pcs[i])
            return false;
    return true;
}

const call_stack *callers_of(const void *pc) {
    if (!pc || is_unwinding || has_given_up)
        return NULL;
    const void *depth = __builtin_frame_address(0);
    known_stack **bucket = &buckets[hash_step((uintptr_t)pc, (uintptr_t)depth) % BUCKETS];
    known_stack *known = *bucket;
    while (known && !is_current(known, pc, depth))
        known = known->next;
    if (!known && stack_count < MOST_STACKS) {
        unwinding walk = {.found = {.pc = pc, .depth = depth, .next = *bucket}};
        is_unwinding = true;
        _Unwind_Backtrace(visit_frame, &walk);
        is_unwinding = false;
        known = *bucket = allocate(1, sizeof *known);
        *known = walk.found;
        stack_count++;
    }
    return known && known->stack.count ? &known->stack : NULL;
}

bool callers_crashed(void) {
    bool crashed = is_unwinding;
    has_given_up |= crashed;
    is_unwinding = false;
    return crashed;
}
