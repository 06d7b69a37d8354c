/* Load buffering, which RC11 leaves out but C11, ARM and POWER allow: a relaxed load reads a store
 * that is made only later. A replay asks for it by giving the load VARIANT_SPURIOUS, and spells out
 * the value in the steps after that. Another thread must then keep the promise. */
#pragma once

#include "explore/execution/state.h"

enum { MOST_PROMISE_DECISIONS = 16 };

/* Writes the decisions with which the thread's next step reads `value`, and returns their number.
 */
unsigned promise_spell(unsigned thread, uint64_t value, decision *out);

/* What an execution found counts only if the promise was kept, and is then a warning. */
void promise_judge(finding *found);

/* For the engine. */

bool promise_may_be_made(const atomic_op *op);
/* Takes the steps that spell out the value, and returns it. */
uint64_t promise_make(const atomic_op *load);
/* After each step of an execution that records its graph. */
void promise_watch(const explored_thread *self, const atomic_op *op, unsigned variant);
