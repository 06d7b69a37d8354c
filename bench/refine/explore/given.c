#include "refine/explore/given.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/process.h"
#include "explore/runtime/notes.h"
#include "refine/explore/exploration.h"
#include "refine/explore/outcome_table.h"
#include "refine/explore/search.h"
#include "refine/explore/workers.h"

enum { FIRST_SCHEDULES = 1000, BOUNDED_SCHEDULES = 200000, EARLY_RANDOM_SCHEDULES = 2000 };

static const double GRACE_SECONDS = 30;
/* After a wrong result, the rest of the outcome set is worth only so much waiting. */
static const double SECONDS_AFTER_FINDING = 2;

/* False once searching on is pointless. */
static bool search_further(client_search *out, search_plan plan, double *last_moment) {
    static counterexample later;
    plan.deadline = fmin(plan.deadline, *last_moment);
    if (now_seconds() > plan.deadline && out->total.schedules)
        return true;
    search_summary part =
        search_testbed(out->subject, &out->setup, &plan, out->total.found ? &later : &out->witness);
    search_summary *total = &out->total;
    total->schedules += part.schedules;
    total->estimate = fmax(total->estimate, part.estimate);
    if (!plan.random && part.finished) {
        /* A bound that cut nothing off still leaves out what only exact RC11 allows. */
        total->finished = plan.systematic.bound == UNBOUNDED;
        total->limits = part.limits;
        total->executions = part.executions;
        total->mirrored = part.mirrored;
        out->bound = plan.systematic.bound;
    }
    if (part.found && !total->found) {
        total->found = part.found;
        memcpy(total->reason, part.reason, sizeof part.reason);
        *last_moment = fmin(*last_moment, now_seconds() + SECONDS_AFTER_FINDING);
    }
    return !search_was_exhaustive(total) && (!part.found || part.found == FINDING_WRONG_RESULT);
}

static void search_in_stages(client_search *out, outcome_set *outcomes) {
    static const struct {
        unsigned bound; /* 0 is random */
        uint64_t most_schedules;
        double until; /* a share of the time */
    } stages[] = {{1, FIRST_SCHEDULES, 0.85},       {2, FIRST_SCHEDULES, 0.85},
                  {0, FIRST_SCHEDULES, 0.85},       {UNBOUNDED, 0, 0.8},
                  {1, BOUNDED_SCHEDULES, 0.9},      {2, BOUNDED_SCHEDULES, 0.9},
                  {0, EARLY_RANDOM_SCHEDULES, 0.9}, {3, BOUNDED_SCHEDULES, 0.9}};
    double started = now_seconds(), last_moment = started + out->seconds;
    search_plan plan = {.outcomes = outcomes,
                        .workers = out->workers,
                        .estimates = true,
                        .show_progress = out->show_progress};
    for (size_t i = 0; i < COUNT_OF(stages) && !out->total.finished; i++) {
        plan.random = !stages[i].bound;
        plan.seed = out->seed + i;
        plan.systematic.bound = stages[i].bound;
        plan.most_schedules = stages[i].most_schedules;
        plan.deadline = started + stages[i].until * out->seconds;
        if ((plan.random || plan.systematic.bound > out->bound) &&
            !search_further(out, plan, &last_moment))
            return;
    }
    plan = (search_plan){.random = true,
                         .seed = ~out->seed,
                         .most_schedules = out->total.finished ? BOUNDED_SCHEDULES / 10 : 0,
                         .deadline = last_moment,
                         .outcomes = outcomes};
    if (!out->total.found)
        search_further(out, plan, &last_moment);
}

int search_client(void *context) {
    client_search *out = context;
    outcome_set outcomes = {.width = out->width};
    search_in_stages(out, &outcomes);
    out->outcome_count = outcomes.count;
    if (outcomes.count)
        memcpy(out->results, outcomes.results, outcomes.count * outcomes.width * sizeof(gb_value));
    outcome_set_free(&outcomes);
    return EXIT_SUCCESS;
}

static void describe_coverage(const refine_job *job, const client_search *searches,
                              exploration *out) {
    uint64_t schedules = 0, executions = 0;
    unsigned limits = 0, bound = UNBOUNDED;
    double estimate = 0;
    bool mirrored = false;
    for (unsigned memory = 0; memory < MEMORY_KINDS; memory++) {
        const client_search *searched = &searches[memory];
        schedules += searched->total.schedules;
        limits |= searched->total.limits;
        executions += searched->total.executions;
        mirrored |= searched->total.mirrored;
        estimate += searched->total.finished ? 0 : searched->total.estimate;
        if (job->memory_models >> memory & 1 && !searched->total.finished &&
            searched->bound < bound)
            bound = searched->bound;
    }
    char reach[80] = "no preemption bound", *limited = search_limits_text(limits);
    if (bound != UNBOUNDED)
        snprintf(reach, sizeof reach,
                 bound ? "complete only to preemption bound %u"
                       : "the budget ended before preemption bound 1 did",
                 bound);
    char size[80] = "";
    if (bound == UNBOUNDED && executions)
        snprintf(size, sizeof size, "; %" PRIu64 " distinct execution%s%s", executions,
                 executions == 1 ? "" : "s", mirrored ? " up to symmetry" : "");
    else if (estimate > 0)
        snprintf(size, sizeof size, "; all of it would take about %.1g schedules", estimate);
    if (limits & LIMIT_LATE_TURN)
        notes_add_caveat("from its third turn on, a loop was given only the latest values");
    out->exhaustive = bound == UNBOUNDED && !limits;
    snprintf(out->summary, sizeof out->summary, "1 program, %" PRIu64 " schedules under %s, %s%s%s",
             schedules, memory_models_text(job->memory_models), reach, size, limited);
    free(limited);
}

/* A violation outweighs a search that could not be made. */
static void take_verdict(const client_search *search, process_end end, exploration *out) {
    finding_kind found = search->total.found;
    if (out->found == VERDICT_VIOLATED || (!found && process_succeeded(end)))
        return;
    out->exhaustive = false;
    out->found = found && found != FINDING_UNSUPPORTED ? VERDICT_VIOLATED : VERDICT_INCONCLUSIVE;
    out->witness = search->witness;
    snprintf(out->summary, sizeof out->summary, found ? "not explored: %s" : "a worker %s",
             found ? search->total.reason : end.text);
}

void explore_given(const refine_job *job, const explored_object *subject, exploration *out,
                   FILE *details) {
    client_search *searches = allocate_shared(MEMORY_KINDS * sizeof *searches);
    pid_t children[MEMORY_KINDS] = {0};
    process_end ends[MEMORY_KINDS] = {0};
    for (unsigned memory = 0; memory < MEMORY_KINDS; memory++) {
        client_search *search = &searches[memory];
        search->width = job->client->count;
        search->seed = job->seed;
        search->seconds = job->seconds;
        search->subject = subject;
        search->workers = worker_count();
        search->show_progress = job->show_progress;
        search->setup = (testbed_setup){.client = *job->client, .memory = (memory_kind)memory};
        program_add_suffix(&search->setup.client, job->target);
        if (job->memory_models >> memory & 1)
            children[memory] = process_start(search_client, search);
    }
    outcome_set outcomes[MEMORY_KINDS];
    for (unsigned memory = 0; memory < MEMORY_KINDS; memory++) {
        if (children[memory])
            ends[memory] = process_finish(children[memory], job->seconds + GRACE_SECONDS);
        outcomes[memory] = outcomes_found(&searches[memory]);
    }
    if (job->show_progress)
        job->show_progress("");
    describe_coverage(job, searches, out);
    bool complete = out->exhaustive;
    for (unsigned memory = 0; memory < MEMORY_KINDS; memory++) {
        complete &= outcomes[memory].count < MOST_OUTCOMES && !searches[memory].total.mirrored;
        take_verdict(&searches[memory], ends[memory], out);
    }
    if (out->found != VERDICT_INCONCLUSIVE)
        print_outcome_table(job, outcomes, complete, out->found == VERDICT_VIOLATED, details);
    free_shared(searches, MEMORY_KINDS * sizeof *searches);
}
