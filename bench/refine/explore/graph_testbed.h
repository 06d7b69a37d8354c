/* One execution of a search over graphs, judged. */
#pragma once

#include "explore/searches/graphs/graph_search.h"
#include "refine/explore/search_plan.h"

typedef struct {
    testbed *current;
    const search_plan *plan;
    search_summary *summary;
    counterexample *witness;
    graph_settings settings;
    strategy *deciding;
    uint64_t early_reads; /* runs that tried load buffering */
    bool digests;
    uint64_t digest; /* of the last execution, if so */
} graph_testbed;

static inline bool has_many_call_orders(const testbed *current) {
    return current->setup.memory == MEMORY_SC && current->subject->native->reference;
}

/* Sets `settings`, but for its mirrors, and `deciding`, and begins the search. */
void graph_testbed_begin(graph_testbed *search);

/* Only runs and judges it; `actors` is as for graph_execution_begin. */
graph_end graph_testbed_execute(graph_testbed *search, const uint8_t *actors);
