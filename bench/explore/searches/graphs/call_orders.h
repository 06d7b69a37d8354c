/* From a graph back to schedules. Under sc one graph stands for many interleavings, and they may
 * differ in which calls return before which others begin. */
#pragma once

#include "explore/execution/plan.h"
#include "explore/memory/graph.h"

/* What the graph says of the calls that ran together. */
typedef struct {
    uint64_t calls;
    /* By call: those whose first step, and whose last, must run no later than its own last. */
    uint64_t needs_begun[MAX_EXPLORED_CALLS], needs_ended[MAX_EXPLORED_CALLS];
} call_constraints;

void call_constraints_of_graph(call_constraints *out);

/* Writes each order that the constraints allow into the execution's result, and calls `visit`,
 * until that returns false. An order is left out if another puts the same calls in order and more.
 */
bool call_orders_visit(const call_constraints *constraints, bool (*visit)(void *context),
                       void *context);

/* Decisions that build the last execution's graph on the ordinary engine. With `in_call_order` they
 * also keep the order of calls that is now in the execution's result. Returns their number. */
unsigned graph_schedule(decision *out, bool in_call_order);

/* One of them, for events that run in this order. */
decision graph_decision(const event_index *order, unsigned place);

static inline bool event_takes_a_turn(const graph_event *event) {
    return !event->is_fence || event->seq_cst;
}
