/* The variants of a step that chooses a number. */
#pragma once

#include "explore/execution/strategy.h"

/* A choice among more than VARIANT_SPURIOUS numbers offers that many, evenly spread, and one more
 * variant that spells out any of them in further steps. */
static inline uint32_t choice_variants(const atomic_op *op) {
    return op->operand > VARIANT_SPURIOUS ? UINT32_MAX : (1U << (unsigned)op->operand) - 1;
}

/* The number that this variant chooses. */
wide choice_made(const atomic_op *op, unsigned variant);

/* Writes the further decisions that spell out `chosen`, and returns their number. */
unsigned choice_spell(unsigned thread, uint64_t bound, uint64_t chosen, decision *out);
