/* One run of a search over graphs, judged. */
#pragma once

#include "explore/graphs/graph_search.h"
#include "refine/explore/suspect.h"

typedef struct {
    trial *current;
    const search_plan *plan;
    search_summary *summary;
    counterexample *witness;
    graph_settings settings;
    strategy *deciding;
    uint64_t digest; /* of the last graph, if mirror images are left out */
} graph_trial;

typedef enum {
    GRAPH_TRIAL_GOES_ON,
    GRAPH_TRIAL_STOPS, /* at a finding */
    GRAPH_TRIAL_STARTS_OVER,
    GRAPH_TRIAL_IS_LOST,     /* graphs cannot follow this object */
    GRAPH_TRIAL_IS_LOPSIDED, /* the object tells apart threads that were taken for mirror images */
} graph_outcome;

/* Sets `settings`, but for its mirrors, and `deciding`, and begins the search. */
void graph_trial_begin(graph_trial *search);

/* Runs the graph that the path leads to. */
graph_outcome graph_trial_run(graph_trial *search);
