/* The execution so far as an execution graph: its events, which store each one read, and the order
 * of the stores to each location. From it follows exactly which stores RC11 lets the next step use.
 *
 * Events are added in an order that respects each thread's own order and reads-from, which is
 * always possible as RC11 has no cycle of those two. Nothing else is assumed of that order: under
 * sc it need not even be an interleaving. */
#pragma once

#include "explore/memory/state.h"

/* The first `unchanged` events will be those of the last execution. */
void graph_reset(memory_state *memory, unsigned unchanged);

/* A step, described before it is taken. `where` is NULL if it touches no memory. */
typedef struct {
    thread_view *view;
    location *where;
    const atomic_op *op;
    unsigned back; /* it uses the store this many places before the latest */
    bool spurious;
} graph_step;

void graph_add(memory_state *memory, const graph_step *step);

/* Of the bits in `wanted`, each a value of `back`, those that keep the graph consistent. */
uint32_t graph_options(memory_state *memory, graph_step step, uint32_t wanted);

/* For an audit: whether each event agrees with those that it names. */
bool graph_is_consistent(const execution_graph *graph);

/* Adds `last`, and all that has to run before it, to a set that is already closed in that way. */
void graph_add_past(const memory_state *memory, event_set *past, event_index last);

/* Fills `order` with the events in an order in which they can run, with few switches.
 * `may_run`, which may be NULL, holds events back further. */
void graph_running_order(const memory_state *memory, event_index *order,
                         bool (*may_run)(event_index next, const event_set *done,
                                         const void *context),
                         const void *context);
