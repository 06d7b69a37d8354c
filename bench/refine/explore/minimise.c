#include "refine/explore/minimise.h"

#include "base/clock.h"

enum {
    HIGHEST_BOUND = 3,
    SHRINKING_SCHEDULES = 4000,
    SIMPLIFYING_SCHEDULES = 150000,
    SWITCH_COST = 4, /* so that a bound pays for some switches and up to three stale reads */
};

/* The caps above normally end the work; this is for objects whose every schedule is slow. */
static const double MOST_SECONDS = 5;

typedef struct {
    const explored_object *subject;
    counterexample *witness;
    double deadline;
} shrinking;

static search_summary search_again(const shrinking *work, const trial_setup *setup,
                                   search_plan plan) {
    plan.only = work->witness->kind;
    plan.deadline = work->deadline;
    return search_trial(work->subject, setup, &plan, work->witness);
}

/* If so, that failure becomes the witness. */
static bool fails_with(const shrinking *work, const program *client, memory_kind memory) {
    finding_kind kind = work->witness->kind;
    trial_setup setup = work->witness->setup;
    setup.client = *client;
    setup.memory = memory;
    for (unsigned bound = 1; bound <= HIGHEST_BOUND + 1 && now_seconds() < work->deadline;
         bound++) {
        search_summary searched =
            search_again(work, &setup,
                         (search_plan){.random = bound > HIGHEST_BOUND,
                                       .systematic.bound = bound,
                                       .most_schedules = SHRINKING_SCHEDULES});
        if (searched.found || search_was_exhaustive(&searched))
            return searched.found == kind;
    }
    return false;
}

static bool still_fails(const program *smaller, void *context) {
    const shrinking *work = context;
    return fails_with(work, smaller, work->witness->setup.memory);
}

static unsigned count_switches(const counterexample *witness) {
    unsigned switches = 0;
    for (unsigned i = 1; i < witness->decision_count; i++)
        switches += witness->decisions[i].thread != witness->decisions[i - 1].thread;
    return switches;
}

/* False if it gave up. */
static bool reduce_switches(const shrinking *work, bool ordinary_only) {
    trial_setup setup = work->witness->setup;
    finding_kind kind = work->witness->kind;
    unsigned most = (count_switches(work->witness) + 1) * SWITCH_COST;
    for (unsigned bound = 0; bound < most && bound < UNBOUNDED;
         bound += ordinary_only ? SWITCH_COST : 1) {
        systematic_settings settings = {
            .bound = bound, .switch_cost = SWITCH_COST, .ordinary_only = ordinary_only};
        search_summary searched = search_again(
            work, &setup,
            (search_plan){.systematic = settings, .most_schedules = SIMPLIFYING_SCHEDULES});
        if (searched.found || !searched.finished)
            return searched.found == kind;
    }
    return false;
}

bool minimise(const explored_object *subject, unsigned memory_models, counterexample *witness) {
    if (witness->seconds > MOST_SECONDS / 6)
        return false;
    shrinking work = {subject, witness, now_seconds() + MOST_SECONDS / 2};
    program client = witness->setup.client;
    program_shrink(&client, subject->native, still_fails, &work);
    work.deadline = now_seconds() + MOST_SECONDS / 2;
    /* Blaming c11 for a bug that sc has too would send its reader to the memory orders. */
    if (witness->setup.memory != MEMORY_SC && memory_models >> MEMORY_SC & 1)
        fails_with(&work, &witness->setup.client, MEMORY_SC);
    witness->fewest_switches = reduce_switches(&work, false);
    if (witness->fewest_switches)
        return true;
    /* This far smaller search proves no minimum, but drops a random schedule's needless detours. */
    work.deadline = now_seconds() + MOST_SECONDS / 5;
    reduce_switches(&work, true);
    return true;
}
