#include "explore/execution/loop_proof.h"

#include "base/random.h"
#include "explore/execution/state.h"
#include "explore/runtime/arena.h"
#include "explore/runtime/registers.h"

enum { LONGEST_CYCLE = 128 };

static engine watching;
static uint64_t turns, overwritten, last_overwritten, anchor_state;

static void watch_access(const void *address, size_t size, bool write, const void *pc) {
    execution.together->access(address, size, write, pc);
    if (write)
        overwritten = hash_span(overwritten, address, size);
}

/* Another choice could end the loop, so no two turns that choose are alike. */
static wide watch_step(atomic_op *op) {
    overwritten += op->kind == OP_CHOOSE ? turns : 0;
    return execution.together->step(op);
}

void loop_proof_begin(void) {
    watching = *execution.together;
    watching.access = watch_access;
    watching.step = watch_step;
    watching.words = (word_operations){0};
    active_engine = &watching;
    turns = overwritten = last_overwritten = anchor_state = 0;
}

void loop_proof_end(void) {
    active_engine = execution.together;
}

/* 0 if it cannot be told. Our own frames, below the one that took the step, are no part of it. */
static uint64_t hash_state(const atomic_op *step) {
    unwound caller = registers_at(step->pc);
    const char *bottom = (const char *)caller.frames;
    if (!bottom)
        return 0;
    uint64_t hash = hash_span(step->registers, (const char *)caller.values, sizeof caller.values);
    return hash_span(hash, bottom, (size_t)(arena_stack_top(running_thread) - bottom));
}

/* Unwinding is slow, so turn 2^k is compared only with the few that follow it (Brent, 1980). A
 * counter that is reset now and then may cycle, but memory must be the same in every turn. */
bool loop_proof_turn(const atomic_op *first) {
    if (overwritten != last_overwritten)
        anchor_state = 0;
    last_overwritten = overwritten;
    overwritten = 0;
    turns++;
    uint64_t since_anchor = turns - ((uint64_t)1 << (63 - __builtin_clzll(turns)));
    bool compares = !since_anchor || (anchor_state && since_anchor <= LONGEST_CYCLE);
    uint64_t state = compares ? hash_state(first) : 0;
    bool repeated = state && state == anchor_state;
    if (!since_anchor)
        anchor_state = state;
    return repeated;
}
