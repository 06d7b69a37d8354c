/* The events of an execution graph, and sets of them. graph.h builds it. */
#pragma once

#include "explore/memory/clock.h"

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
    bool lost; /* it grew too large, or cannot describe what the execution did */
    graph_event events[MAX_EVENTS + 1];
} execution_graph;

/* Two accesses to one location are ordered by coherence as their places are. */
static inline unsigned event_place(const execution_graph *graph, const graph_event *access) {
    return access->writes ? access->rank : graph->events[access->source].rank + 1U;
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
