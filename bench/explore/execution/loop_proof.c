#include "explore/execution/loop_proof.h"

#include <unwind.h>

#include "base/memory.h"
#include "base/random.h"
#include "explore/execution/state.h"
#include "explore/runtime/arena.h"

/* The registers that survive a call, by their DWARF numbers. */
#if defined(__x86_64__)
static const int kept_registers[] = {3, 6, 12, 13, 14, 15};
#elif defined(__aarch64__)
static const int kept_registers[] = {19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29};
#else
#define UNKNOWN_REGISTERS
static const int kept_registers[] = {0};
#endif

static engine watching;
enum { LONGEST_CYCLE = 128 };

static uint64_t turns, overwritten, last_overwritten, anchor_state;

typedef struct {
    const void *pc;
    uint64_t hash;
    bool found;
} frame_walk;

static uint64_t hash_bytes(uint64_t hash, const char *bytes, size_t size) {
    for (size_t at = 0; at < size; at += sizeof hash) {
        uint64_t word = 0;
        memcpy(&word, bytes + at, size - at < sizeof word ? size - at : sizeof word);
        hash = hash_step(hash, word);
    }
    return hash;
}

static void watch_access(const void *address, size_t size, bool write, const void *pc) {
    execution.together->access(address, size, write, pc);
    if (write)
        overwritten = hash_bytes(overwritten, address, size);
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

/* Our own frames, below the one that took the step, are no part of the object's state. */
static _Unwind_Reason_Code hash_stepping_frame(struct _Unwind_Context *frame, void *context) {
    frame_walk *walk = context;
    if (_Unwind_GetIP(frame) != (uintptr_t)walk->pc)
        return _URC_NO_REASON;
    for (size_t i = 0; i < COUNT_OF(kept_registers); i++)
        walk->hash = hash_step(walk->hash, _Unwind_GetGR(frame, kept_registers[i]));
    const char *bottom = (const char *)_Unwind_GetCFA(frame);
    const char *top = arena_stack(running_thread) + arena_stack_size(running_thread);
    walk->hash = hash_bytes(walk->hash, bottom, (size_t)(top - bottom));
    walk->found = true;
    return _URC_END_OF_STACK;
}

/* Unwinding is slow, so turn 2^k is compared only with the few that follow it (Brent, 1980). A
 * counter that is reset now and then may cycle, but memory must be the same in every turn. */
bool loop_proof_turn(const atomic_op *first) {
    frame_walk walk = {.pc = first->pc, .hash = first->registers};
    if (overwritten != last_overwritten)
        anchor_state = 0;
    last_overwritten = overwritten;
    overwritten = 0;
    turns++;
    uint64_t since_anchor = turns - ((uint64_t)1 << (63 - __builtin_clzll(turns)));
#ifndef UNKNOWN_REGISTERS
    if (!since_anchor || (anchor_state && since_anchor <= LONGEST_CYCLE))
        _Unwind_Backtrace(hash_stepping_frame, &walk);
#endif
    bool repeated = walk.found && walk.hash == anchor_state;
    if (!since_anchor)
        anchor_state = walk.found ? walk.hash : 0;
    return repeated;
}
