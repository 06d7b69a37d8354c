/* All that a search does at one graph: it executes it, takes its finding and tries its variants. */
#pragma once

#include "refine/explore/graph_testbed.h"

typedef enum {
    GRAPHS_GO_ON,
    GRAPHS_STOP, /* at a finding */
    GRAPHS_START_OVER,
    GRAPHS_ARE_LOST,     /* graphs cannot follow this object */
    GRAPHS_ARE_LOPSIDED, /* it tells apart threads or values that were taken to be alike */
} graph_outcome;

/* Visits the graph that the path leads to. */
graph_outcome graph_visit(graph_testbed *search);
