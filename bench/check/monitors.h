/* Fast checks for one type each, on histories ordered by their timestamps. VERDICT_INCONCLUSIVE
 * leaves the history to the general search, and the report untouched. */
#pragma once

#include "check/budget.h"

/* A queue, a stack, a deque or a priority queue. Under a bound, or if the container can be closed,
 * it finds only the violations that would stand without that. */
verdict monitor_container(const history *recorded, check_budget *budget, check_report *report);

/* These always decide. */
verdict monitor_counter(const history *recorded, check_report *report);
verdict monitor_growing_set(const history *recorded, check_report *report);

/* Settles the usual cases. */
verdict monitor_sum(const history *recorded, check_budget *budget, check_report *report);
