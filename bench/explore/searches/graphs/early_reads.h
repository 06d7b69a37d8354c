/* Load buffering, tried on top of a graph. A relaxed load is given the value of a store that it
 * led to without happening before it. That is no value out of thin air if every step that leads to
 * the store is then the same as before. */
#pragma once

#include "explore/execution/promise.h"
#include "explore/memory/graph.h"

typedef struct {
    strategy base;
    unsigned count, next;
    decision decisions[MAX_EVENTS + MOST_PROMISE_DECISIONS];
    uint32_t
        actions[MAX_EVENTS + MOST_PROMISE_DECISIONS]; /* what each step must be; 0 is anything */
} early_read;

/* Plans the executions that the last graph's new stores suggest, and returns how many. */
unsigned early_reads_plan(early_read *plans, unsigned most);
