/* One run of a search over graphs, judged. */
#pragma once

#include "explore/searches/graphs/graph_search.h"
#include "refine/explore/suspect.h"

typedef struct {
    trial *current;
    const search_plan *plan;
    search_summary *summary;
    counterexample *witness;
    graph_settings settings;
    strategy *deciding;
    uint64_t early_reads; /* runs that tried load buffering */
    bool digests;
    uint64_t digest; /* of the last run, if so */
} graph_trial;

typedef enum {
    GRAPH_TRIAL_GOES_ON,
    GRAPH_TRIAL_STOPS, /* at a finding */
    GRAPH_TRIAL_STARTS_OVER,
    GRAPH_TRIAL_IS_LOST,     /* graphs cannot follow this object */
    GRAPH_TRIAL_IS_LOPSIDED, /* it tells apart threads or values that were taken to be alike */
} graph_outcome;

/* Sets `settings`, but for its mirrors, and `deciding`, and begins the search. */
void graph_trial_begin(graph_trial *search);

/* Only runs and judges it; `actors` is as for graph_run_begin. */
graph_end graph_trial_execute(graph_trial *search, const uint8_t *actors);

/* Runs the graph that the path leads to. */
graph_outcome graph_trial_run(graph_trial *search);
