/* The run so far as an execution graph: its events, which store each one read, and the order of the
 * stores to each location. From it follows exactly which stores RC11 lets the next step use.
 *
 * Events are added in an order that respects each thread's own order and reads-from, which is
 * always possible as RC11 has no cycle of those two. Nothing else is assumed of that order: under
 * sc it need not even be an interleaving. */
#pragma once

#include "explore/memory/memory_model.h"

enum { MAX_EVENTS = 1024, NO_EVENT = 0 }; /* as a source, NO_EVENT is the initial value */

typedef uint16_t event_index;

typedef struct {
    vector_clock after; /* all that happens before it; its own lane is its time, and unique */
    event_index source; /* the store it read; for a plain store, the one it was put after */
    event_index in_thread, in_location; /* the event that was added before it there */
    event_index earlier_store;          /* in modification order */
    uint16_t location;                  /* 0 if it touches no memory */
    uint16_t rank;                      /* of a store, in modification order: 4, 8 and so on */
    uint8_t thread;
    bool reads, writes, is_fence, seq_cst;
    bool sees_latest; /* it must run before every store that follows its own or its source */
} graph_event;

typedef struct {
    event_index count; /* events are numbered from 1 */
    event_index last[MAX_EXPLORED_THREADS];
    unsigned seq_cst_count;
    bool lost; /* it grew too large, or cannot describe what the run did */
    graph_event events[MAX_EVENTS + 1];
} execution_graph;

extern execution_graph graph;

/* The first `unchanged` events will be those of the last run. */
void graph_reset(unsigned unchanged);

/* A step, described before it is taken. `where` is NULL if it touches no memory. */
typedef struct {
    thread_view *view;
    location *where;
    const atomic_op *op;
    unsigned back; /* it uses the store this many places before the latest */
    bool spurious;
} graph_step;

void graph_add(const graph_step *step);

/* Of the bits in `wanted`, each a value of `back`, those that keep the graph consistent. */
uint32_t graph_options(graph_step step, uint32_t wanted);

/* Two accesses to one location are ordered by coherence as their places are. */
static inline unsigned event_place(const graph_event *access) {
    return access->writes ? access->rank : graph.events[access->source].rank + 1U;
}

static inline int32_t event_time(const graph_event *event) {
    return event->after[event->thread];
}

typedef struct {
    uint64_t words[MAX_EVENTS / 64 + 1];
} event_set;

static inline bool event_set_has(const event_set *set, unsigned index) {
    return set->words[index / 64] >> index % 64 & 1;
}

static inline void event_set_add(event_set *set, unsigned index) {
    set->words[index / 64] |= (uint64_t)1 << index % 64;
}

/* Adds `last`, and all that has to run before it, to a set that is already closed in that way. */
void graph_add_past(event_set *past, event_index last);

/* Fills `order` with the events in an order in which they can run, with few switches.
 * `may_run`, which may be NULL, holds events back further. */
void graph_running_order(event_index *order,
                         bool (*may_run)(event_index next, const event_set *done,
                                         const void *context),
                         const void *context);
