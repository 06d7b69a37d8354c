/* The threads that an execution stopped at the start of a retry, and what they make of the
 * execution. */
#pragma once

#include "explore/searches/graphs/rehearsal.h"

typedef enum {
    GRAPH_COMPLETE,
    GRAPH_PARTIAL,  /* a thread was stopped, or waited in vain, or the execution ended in a finding
                     */
    GRAPH_STUCK,    /* no thread seems able to move; a replay of its schedule will tell */
    GRAPH_DIVERGED, /* the code did not repeat itself */
    GRAPH_BEYOND,   /* it did something that this search cannot follow */
} graph_end;

extern unsigned stopped_threads; /* a bit for each */

void stopped_add(unsigned thread, unsigned depth);

/* For an execution that has ended with no thread left to move. */
graph_end stopped_judge(rehearsal_settings settings);
