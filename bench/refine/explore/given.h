/* One client searched as far as the time allows, collecting what it can return. */
#pragma once

#include "refine/explore/search_plan.h"

enum { MOST_SHARED_RESULTS = MOST_OUTCOMES * MAX_PROGRAM_CALLS };

/* Made with allocate_shared, since a child process fills it in. */
typedef struct {
    const explored_object *subject;
    testbed_setup setup;
    unsigned width; /* how many of the client's results make an outcome */
    uint64_t seed;
    double seconds;
    unsigned workers;                        /* optional */
    void (*show_progress)(const char *line); /* optional */

    search_summary total; /* `finished` says that the search with no bound ended */
    unsigned bound;       /* the highest that was completed */
    counterexample witness;
    size_t outcome_count;
    gb_value results[MOST_SHARED_RESULTS];
} client_search;

/* Low bounds, then none; higher ones and random schedules if that does not end in time. The body of
 * a child process, given a client_search. */
int search_client(void *context);

/* Borrows the search's results. */
static inline outcome_set outcomes_found(client_search *searched) {
    return (outcome_set){
        .width = searched->width, .count = searched->outcome_count, .results = searched->results};
}
