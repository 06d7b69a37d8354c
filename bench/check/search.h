/* The general search for an order of calls that a specification reproduces. */
#pragma once

#include "check/budget.h"
#include "check/search_task.h"

typedef struct {
    uint64_t furthest; /* no order places every call that ends by then */
    bool wants_path;
    search_move *path; /* the order found, if wanted; the caller frees it */
    size_t path_length;
} search_outcome;

verdict search_run(const search_task *task, check_budget *budget, search_outcome *outcome);

/* Searches a history that has calls, key by key if the specification allows, and explains a
 * violation. */
verdict search_history(specification *spec, check_budget *budget, check_report *report);

/* Whether it found an order for a history ordered by time, on the guess that the object is some
 * kind of queue or stack. */
bool search_with_guesses(specification *spec, check_budget *budget);

/* Whether the calls shortly before `furthest` are a violation whatever came earlier. The
 * specification needs `overwrites`, and the history an order of intervals. */
bool search_refutes_window(const search_task *whole, uint64_t furthest, check_budget *budget,
                           check_report *report);

/* Reports a few of the calls of a task that was violated at `furthest`. */
void search_explain(const search_task *task, uint64_t furthest, check_report *report);
