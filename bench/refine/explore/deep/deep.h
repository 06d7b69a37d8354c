/* Searches for the bugs that small clients cannot reach. Each is an endless list of items. An item
 * does a fixed amount of work, so what it finds depends on the seed and on nothing else. */
#pragma once

#include "explore/searches/stall.h"
#include "refine/builder.h"
#include "refine/explore/search_plan.h"
#include "refine/mode.h"
#include "refine/pattern.h"

typedef struct {
    uint64_t schedules;
    uint64_t longest_prefix, longest_stall;             /* in calls */
    uint64_t at_thresholds, at_bound, with_new_threads; /* clients */
    uint64_t stalls, cycles;
} deep_coverage;

enum { CAPACITY_MAGNITUDES = 24, FEWEST_DEEP_SCHEDULES = 16 };

typedef struct {
    /* Given. */
    const refine_job *job;
    const explored_object *subject;
    search_plan limits; /* its deadline and how to cancel */
    struct threshold_store *thresholds;
    deep_coverage *coverage;
    counterexample *witness;

    search_summary finding;

    /* From deep_open. */
    pattern patterns[MOST_PATTERNS + 1];
    unsigned pattern_count;
    unsigned threads; /* that create is asked for */
    bool has_thread_state;
    size_t capacities[CAPACITY_MAGNITUDES]; /* the most that create accepts up to 2^i, once known */
} deep_search;

/* Before any other run of this process, so that every worker learns the same. */
void deep_open(deep_search *search);

void search_at_bound(deep_search *search, uint64_t item);
void search_thresholds(deep_search *search, uint64_t item);
void search_stalls(deep_search *search, uint64_t item);
void search_new_threads(deep_search *search, uint64_t item);
void search_cycles(deep_search *search, uint64_t item);

/* What the workers have learnt of thresholds, in shared memory. */
struct threshold_store *threshold_store_create(void);
void threshold_store_free(struct threshold_store *store);

void deep_coverage_add(deep_coverage *total, const deep_coverage *part);
/* To follow a list of programs. The caller frees it. */
char *deep_coverage_text(const deep_coverage *total);

/* For the searches. */

/* False once there is a finding, or the search is cancelled. */
bool deep_goes_on(const deep_search *search);
/* The other one, if the job leaves out the one that is wanted. */
memory_kind deep_memory(const deep_search *search, memory_kind wanted);

/* Sizes with room for `values` and a few more, or else with the most room that create allows. */
program_sizes deep_sizes(deep_search *search, size_t values);
/* The sizes for a pattern. Lowers *rounds to what the object has room for. */
program_sizes deep_sizes_for(deep_search *search, const pattern *repeated, uint32_t *rounds);

/* Work is counted in steps and accesses. This much goes on draining, freeing and checking an object
 * that holds so many values, in each execution. */
uint64_t deep_work_of_holding(const deep_search *search, uint64_t values);

/* Searches one client, and keeps any finding. One that create refuses is passed over. */
search_summary deep_try(deep_search *search, const testbed_setup *setup, search_plan plan);
/* Runs that one schedule of it. Returns its runner_updates. */
uint64_t deep_try_stall(deep_search *search, const testbed_setup *setup, stall plan);
/* Spends at most about that many schedules on it, on the fewest preemptions first. */
void deep_explore(deep_search *search, const testbed_setup *setup, uint64_t schedules, rng *random);
