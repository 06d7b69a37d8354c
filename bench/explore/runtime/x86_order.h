/* x86's memory model, total store order (Owens, Sarkar and Sewell, 2009), for a library that has
 * x86 assembly. Its only weakness is that a load may pass the thread's own earlier plain stores. */
#pragma once

#include "explore/runtime/engine.h"
#include "explore/runtime/image.h"

/* Takes the step as the instruction that it compiles to. */
wide x86_step(atomic_op *op);

void x86_order_reset(void);
void x86_order_visit_state(state_visitor visit, void *context);

/* The way from every hook to the engine. */
static inline wide take_step(atomic_op *op) {
    return library.under_x86 ? x86_step(op) : active_engine->step(op);
}
