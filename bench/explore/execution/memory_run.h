/* What a run and its scheduler tell the memory model, and ask of it, between steps. */
#pragma once

#include "explore/execution/execution.h"

/* After memory_reset. */
void memory_follow(const execution_plan *plan, const strategy *deciding);

/* The running thread is returning from a call, or finishing. Its stack below `top` is dead. */
void memory_leave_frames(const void *top);

/* Whether RC11 lets the thread's next step, which touches memory, take this variant. */
bool memory_may_replay(unsigned thread, unsigned variant);

/* While this is set, execution_variants offers all that RC11 allows, at some cost in speed. */
void memory_ask_for_exactness(bool exact);

/* A bit for each method that made the plain read with which this access races; 0 if a write did. */
unsigned memory_plain_readers(unsigned other_thread, bool is_plain_read);

/* A choice among more than VARIANT_SPURIOUS numbers offers that many, evenly spread, and one more
 * variant that spells out any of them in further steps. */
static inline uint32_t choice_variants(const atomic_op *op) {
    return op->operand > VARIANT_SPURIOUS ? UINT32_MAX : (1U << (unsigned)op->operand) - 1;
}

/* The number that this variant chooses. */
wide choice_made(const atomic_op *op, unsigned variant);

/* Writes the further decisions that spell out `chosen`, and returns their number. */
unsigned choice_spell(unsigned thread, uint64_t bound, uint64_t chosen, decision *out);
