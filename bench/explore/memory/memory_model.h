/* Which stores an atomic step may read, and what it synchronises with: RC11 (Lahav et al., 2017),
 * run forwards. Each location keeps its stores in modification order. A step may read, or write
 * just after, any of them that coherence and the order of seq_cst steps have not hidden from it.
 * That order is the one in which they are taken, so every execution is one that RC11 allows. An
 * execution that records its graph (graph.h) is offered the rest too.
 *
 * Under sc a location keeps only its latest store, and every step acquires and releases. */
#pragma once

#include "explore/memory/state.h"

void memory_reset(memory_state *memory, memory_kind kind);
void view_begin(thread_view *view, unsigned thread, vector_clock inherited);

/* Adds a caveat if the step has an order that the memory model takes for another. */
void memory_mind_orders(const memory_state *memory, const atomic_op *op);

/* Bit d: the step may use the store d places before the latest. */
uint32_t memory_options(memory_state *memory, thread_view *view, location *where,
                        const atomic_op *op);

/* For an audit: whether every location's stores, and the graph if one is kept, obey the rules. */
bool memory_is_consistent(const memory_state *memory, bool has_graph);

void memory_fence(memory_state *memory, thread_view *view, int order);

/* What memory_step or a seq_cst fence, with no location, would add to the execution graph. */
uint64_t memory_step_hash(const memory_state *memory, const thread_view *view,
                          const location *where, const atomic_op *op, unsigned variant);
