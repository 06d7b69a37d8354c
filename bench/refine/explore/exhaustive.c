#include "refine/explore/exhaustive.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/process.h"
#include "explore/library/library.h"
#include "explore/searches/graphs/path.h"
#include "refine/explore/graph_visit.h"
#include "refine/explore/mirrors.h"
#include "refine/explore/workers.h"

/* A search is estimated and shared only once it has proved not to be small. */
enum { SMALL_SEARCH = 4000, SAMPLED_EXECUTIONS = 2000 };

static const double WORTHWHILE_GAIN = 2, COMFORTABLE_SHARE = 0.25, HOPELESS_FACTOR = 20,
                    SECONDS_BETWEEN_REPORTS = 0.5, GRACE_SECONDS = 10;

typedef struct {
    search_summary summary;
    graph_outcome outcome;
    counterexample witness;
    size_t outcome_count;
    gb_value results[MOST_OUTCOMES * MAX_PROGRAM_CALLS];
} helper_record;

/* In shared memory. */
typedef struct {
    atomic_bool stopping;
    _Atomic uint64_t schedules;
    helper_record helpers[];
} shared_search;

typedef struct {
    graph_testbed search;
    path_pool *pool; /* NULL while it works alone */
    shared_search *shared;
    helper_record *record;
    pid_t helpers[MOST_WORKERS];
    double started, next_report;
} worker;

/* Under x86's memory model the hooks keep an order of stores of their own. */
bool graphs_can_cover(const testbed *current) {
    const testbed_setup *setup = &current->setup;
    return !setup->shared_heap && !setup->starving.length &&
           !program_repeats_in_threads(&setup->client) &&
           !(library.under_x86 && setup->memory == MEMORY_C11);
}

static bool should_stop(void *context) {
    const worker *self = context;
    return (self->shared && self->shared->stopping) || search_must_stop(self->search.plan);
}

static void report_progress(worker *self) {
    const search_summary *summary = self->search.summary;
    const search_plan *plan = self->search.plan;
    if (!plan->show_progress || self->record || summary->estimate == 0 ||
        now_seconds() < self->next_report)
        return;
    self->next_report = now_seconds() + SECONDS_BETWEEN_REPORTS;
    uint64_t done = summary->schedules + (self->shared ? self->shared->schedules : 0);
    char line[120];
    snprintf(line, sizeof line, "%s: %" PRIu64 " of about %.2g schedules (%.0f%%)",
             memory_names[self->search.current->setup.memory], done,
             fmax(summary->estimate, (double)done),
             fmin(100 * (double)done / summary->estimate, 99));
    plan->show_progress(line);
}

/* Until the search is finished, out of time, or has made `most` executions (0 is no limit). */
static graph_outcome work(worker *self, uint64_t most) {
    search_summary *summary = self->search.summary;
    for (uint64_t executions = 1;; executions++) {
        graph_outcome outcome = graph_visit(&self->search);
        if (outcome != GRAPHS_GO_ON)
            return outcome;
        if (self->pool)
            path_share(self->pool);
        if (!path_advance() && !(self->pool && path_fetch(self->pool, true, should_stop, self))) {
            summary->finished = !self->pool || path_pool_is_done(self->pool);
            return outcome;
        }
        if (executions == most)
            return outcome;
        if (executions % EXECUTIONS_BETWEEN_CHECKS)
            continue;
        if (self->record)
            self->shared->schedules += EXECUTIONS_BETWEEN_CHECKS;
        report_progress(self);
        if (should_stop(self))
            return outcome;
    }
}

static graph_outcome estimate_size(worker *self) {
    static search_path resumed;
    resumed = path;
    search_summary *summary = self->search.summary;
    uint64_t schedules = summary->schedules, executions = summary->executions, dives = 0;
    graph_outcome outcome = GRAPHS_GO_ON;
    double total = 0;
    for (; summary->schedules < schedules + SAMPLED_EXECUTIONS && !outcome && !should_stop(self);
         dives++) {
        rng random = rng_seeded(self->search.plan->seed, dives);
        unsigned floor = 0;
        path_begin();
        for (double weight = 1; weight > 0 && !outcome; weight *= path_jump(&random, &floor)) {
            outcome = graph_visit(&self->search);
            total += weight;
        }
    }
    summary->estimate = dives ? total / (double)dives : 0;
    summary->schedules = schedules;
    summary->executions = executions;
    path = resumed;
    path.first_changed = 0;
    return outcome;
}

static int help(void *context) {
    worker *self = context;
    helper_record *record = self->record;
    record->summary.found = self->search.summary->found;
    self->search.summary = &record->summary;
    self->search.witness = &record->witness;
    if (path_fetch(self->pool, false, should_stop, self))
        record->outcome = work(self, 0);
    if (record->outcome)
        self->shared->stopping = true;
    const outcome_set *outcomes = self->search.plan->outcomes;
    record->outcome_count = outcomes ? outcomes->count : 0;
    if (record->outcome_count)
        memcpy(record->results, outcomes->results,
               outcomes->count * outcomes->width * sizeof(gb_value));
    return EXIT_SUCCESS;
}

static graph_outcome take_over_results(worker *self, const helper_record *record) {
    search_summary *summary = self->search.summary;
    summary->schedules += record->summary.schedules;
    summary->executions += record->summary.executions;
    summary->limits |= record->summary.limits;
    if (record->summary.found && !summary->found) {
        summary->found = record->summary.found;
        memcpy(summary->reason, record->summary.reason, sizeof summary->reason);
        *self->search.witness = record->witness;
    }
    outcome_set *outcomes = self->search.plan->outcomes;
    for (size_t i = 0; i < record->outcome_count && outcomes->count < MOST_OUTCOMES; i++)
        outcome_set_add(outcomes, &record->results[i * outcomes->width]);
    return record->outcome;
}

static graph_outcome work_with_helpers(worker *self) {
    unsigned count = self->search.plan->workers - 1;
    size_t size = sizeof(shared_search) + count * sizeof(helper_record);
    self->shared = allocate_shared(size);
    self->pool = path_pool_create();
    for (unsigned i = 0; i < count; i++) {
        self->record = &self->shared->helpers[i];
        self->helpers[i] = process_start(help, self);
    }
    self->record = NULL;
    graph_outcome outcome = work(self, 0);
    self->shared->stopping = true;
    for (unsigned i = 0; i < count; i++) {
        if (self->helpers[i] < 0)
            continue;
        process_end end = process_finish(self->helpers[i], GRACE_SECONDS);
        self->search.summary->finished &= process_succeeded(end);
        graph_outcome theirs = take_over_results(self, &self->shared->helpers[i]);
        outcome = outcome ? outcome : theirs;
    }
    path_pool_free(self->pool);
    free_shared(self->shared, size);
    self->pool = NULL;
    self->shared = NULL;
    return outcome;
}

/* How many times over the search would use up the time that is left. */
static double time_needed(const worker *self) {
    const search_plan *plan = self->search.plan;
    double now = now_seconds(), each = (now - self->started) / (SMALL_SEARCH + SAMPLED_EXECUTIONS);
    return self->search.summary->estimate * each / fmax(plan->workers, 1) /
           fmax(plan->deadline - now, each);
}

/* `too_large` is how many times the time left it may need; beyond that it stops unfinished. */
static graph_outcome search_all(worker *self, const uint8_t *mirrors, double too_large) {
    graph_testbed *search = &self->search;
    const search_plan *plan = search->plan;
    search_summary *summary = search->summary;
    memcpy(search->settings.mirrors, mirrors, sizeof search->settings.mirrors);
    summary->mirrored = mirrors_largest_group(mirrors) > 1;
    summary->finished = false;
    summary->refuted = 0;
    summary->executions = 0;
    summary->estimate = 0;
    graph_testbed_begin(search);
    self->started = now_seconds();
    if (plan->most_schedules || !plan->estimates)
        return work(self, plan->most_schedules);
    graph_outcome outcome = work(self, SMALL_SEARCH);
    if (outcome || summary->finished || should_stop(self) || (outcome = estimate_size(self)) ||
        time_needed(self) > too_large)
        return outcome;
    return plan->workers > 1 ? work_with_helpers(self) : work(self, 0);
}

/* Mirror images are left out unasked only if the time would not do otherwise, as the tests of
 * their likeness take some. */
static graph_outcome search_given(worker *self) {
    uint8_t mirrors[MAX_EXPLORED_THREADS];
    const uint8_t none[MAX_EXPLORED_THREADS] = {0};
    search_summary *summary = self->search.summary;
    double gain = mirrors_find(self->search.current, false, mirrors);
    if (!self->search.plan->estimates || gain < WORTHWHILE_GAIN * mirrors_largest_group(mirrors))
        return search_all(self, none, HOPELESS_FACTOR);
    graph_outcome outcome = search_all(self, none, COMFORTABLE_SHARE);
    if (!outcome && !summary->finished && !should_stop(self))
        outcome = search_all(self, mirrors, HOPELESS_FACTOR);
    return outcome == GRAPHS_ARE_LOPSIDED ? search_all(self, none, HOPELESS_FACTOR) : outcome;
}

next_move search_graphs(testbed *current, const search_plan *plan, search_summary *summary,
                        counterexample *witness) {
    worker self = {
        .search = {.current = current, .plan = plan, .summary = summary, .witness = witness}};
    uint8_t mirrors[MAX_EXPLORED_THREADS] = {0};
    if (plan->assumes & ASSUME_INDICES_ALIKE)
        mirrors_find(current, plan->assumes & ASSUME_VALUES_ALIKE, mirrors);
    graph_outcome outcome =
        plan->assumes ? search_all(&self, mirrors, HOPELESS_FACTOR) : search_given(&self);
    summary->finished &= !outcome;
    summary->mirrored &= outcome != GRAPHS_ARE_LOST;
    return outcome == GRAPHS_ARE_LOST ? GO_ON : outcome == GRAPHS_START_OVER ? START_OVER : STOP;
}
