/* The session guarantees and per-object causality. A session is a replica.
 *
 * As in the paper's Definition 20, a history has a guarantee if some visibility relation both
 * meets it and explains every result. A call may see any update that a chain of messages could have
 * brought it, and no other. */
#pragma once

#include "check/replicated/event_order.h"

typedef enum {
    READ_YOUR_WRITES = 1, /* a call sees its replica's earlier updates */
    MONOTONIC_READS = 2,  /* and what its replica's earlier calls saw */
    MONOTONIC_WRITES = 4, /* an update is seen, and arbitrated, after its replica's earlier ones */
    WRITES_FOLLOW_READS = 8, /* and after those that its replica had seen */
    CAUSALITY = 15,          /* together they are POCV and POCA */
} guarantee;

/* The limits of the search. A history needs none if its deliveries already meet the guarantees. */
enum { MAX_SEARCHED_UPDATES = 64, MAX_SEARCHED_CALLS = 2048, MAX_SEARCH_STEPS = 1 << 26 };

verdict check_guarantees(const event_order *ordered, unsigned guarantees, check_budget *budget,
                         check_report *report);

/* The search alone. */
verdict search_for_guarantees(const event_order *ordered, unsigned guarantees, check_budget *budget,
                              check_report *report);
