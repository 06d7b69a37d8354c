#include "refine/explore/minimise.h"

#include "base/clock.h"
#include "explore/searches/sampling.h"
#include "refine/explore/execute.h"
#include "refine/explore/report/places.h"
#include "refine/explore/search.h"

enum {
    HIGHEST_BOUND = 3,
    QUICK_SCHEDULES = 4000,
    THOROUGH_SCHEDULES = 30000,
    THOROUGH_SCHEDULES_IN_ALL = 600000,
    SIMPLIFYING_SCHEDULES = 150000,
    SCHEDULES_TO_PASS = 300,
    MOST_LIVELOCKS = 8, /* among those, since each is a long execution */
    USUAL_LENGTH = 32,  /* a client of more calls gets fewer schedules */
    FEWEST_SCHEDULES = 16,
    HUGE_LENGTH = 8000, /* and one of more than this only those with one preemption */
    SWITCH_COST = 4,    /* so that a bound pays for some switches and up to three stale reads */
};

/* The caps above normally end the work. These are for objects whose every schedule is slow, and
 * count CPU time, so that a busy machine gives the same report. */
static const double SHRINKING_SECONDS = 5, SIMPLIFYING_SECONDS = 1.5,
                    SLOWEST_EXECUTION_SECONDS = 1.5;
static const double MOST_WALL_SECONDS = 50;

typedef struct {
    const explored_object *subject;
    counterexample *witness;
    finding original;
    bool needs_no_partner; /* any smaller client that fails in the same way will do */
    uint64_t effort;       /* schedules for each search of a candidate */
    int64_t allowance;     /* and for all of them */
    bool left_open;        /* a candidate was given up before all its schedules were tried */
    double cpu_deadline, deadline;
} shrinking;

static double cpu_seconds(void) {
    return (double)clock() / CLOCKS_PER_SEC;
}

static bool is_late(void *context) {
    const shrinking *work = context;
    return cpu_seconds() > work->cpu_deadline || now_seconds() > work->deadline;
}

static bool same_line(const void *pc, const void *other) {
    if (pc == other)
        return true;
    source_place place = place_of_pc(pc);
    return place.file && same_place(place, place_of_pc(other));
}

static bool is_stuck_there(const finding *found, const void *pc) {
    for (unsigned thread = 0; thread < MAX_EXPLORED_THREADS; thread++)
        if (found->stuck_at[thread] && same_line(found->stuck_at[thread], pc))
            return true;
    return false;
}

/* A wrong result has no place, and an invariant is checked at every one. */
static bool is_same_failure(const testbed *failed, void *context) {
    const finding *original = &((const shrinking *)context)->original, *found = &failed->found;
    if (found->kind != original->kind || found->kind == FINDING_WRONG_RESULT)
        return found->kind == original->kind;
    if (found->kind == FINDING_INVARIANT)
        return !strcmp(found->text, original->text);
    bool is_stuck = found->kind == FINDING_DEADLOCK || found->kind == FINDING_LIVELOCK;
    if (!is_stuck || !is_stuck_there(original, original->pc))
        return same_line(found->pc, original->pc);
    for (unsigned thread = 0; thread < MAX_EXPLORED_THREADS; thread++)
        if (found->stuck_at[thread] && !is_stuck_there(original, found->stuck_at[thread]))
            return false;
    return is_stuck_there(original, found->pc);
}

static uint64_t scaled(uint64_t schedules, const program *client) {
    uint64_t length = program_length(client);
    schedules = length > USUAL_LENGTH ? schedules * USUAL_LENGTH / length : schedules;
    return schedules > FEWEST_SCHEDULES ? schedules : FEWEST_SCHEDULES;
}

static search_summary search_again(shrinking *work, const testbed_setup *setup, search_plan plan) {
    plan.only = work->original.kind;
    plan.accepts = is_same_failure;
    plan.most_schedules = scaled(plan.most_schedules, &setup->client);
    plan.deadline = work->deadline;
    plan.cancelled = is_late;
    plan.context = work;
    search_summary searched = search_testbed(work->subject, setup, &plan, work->witness);
    work->allowance -= (int64_t)searched.schedules;
    return searched;
}

static void follow_witness(const explored_object *subject, const counterexample *witness,
                           const testbed_setup *setup, testbed *out) {
    static recorded_schedule recorded;
    testbed_begin(out, subject, setup);
    out->patience = FULL_PATIENCE;
    testbed_execute(out, replayed_schedule(&recorded, witness->decisions, witness->decision_count));
}

finding finding_of_witness(const explored_object *subject, const counterexample *witness) {
    testbed again;
    follow_witness(subject, witness, &witness->setup, &again);
    testbed_end(&again);
    return again.found;
}

/* The witness's own schedule often fits a client that differs only in its prefix, suffix or counts,
 * and a search might not find that schedule again. */
static bool fails_as_before(shrinking *work, const testbed_setup *setup) {
    testbed current;
    follow_witness(work->subject, work->witness, setup, &current);
    bool fails = is_same_failure(&current, work);
    if (fails)
        keep_execution(&current, work->witness);
    testbed_end(&current);
    return fails;
}

/* If so, that failure becomes the witness. */
static bool fails_with(shrinking *work, const testbed_setup *setup) {
    if (is_late(work) || work->allowance < 0)
        return false;
    if (fails_as_before(work, setup))
        return true;
    unsigned highest = program_length(&setup->client) > HUGE_LENGTH ? 1
                       : program_is_long(&setup->client)            ? 2
                                                                    : HIGHEST_BOUND + 1;
    for (unsigned bound = 1; bound <= highest && !is_late(work); bound++) {
        search_summary searched = search_again(work, setup,
                                               (search_plan){.random = bound > HIGHEST_BOUND,
                                                             .seed = work->effort,
                                                             .systematic.bound = bound,
                                                             .most_schedules = work->effort});
        if (searched.found || (bound <= HIGHEST_BOUND && searched.finished && !searched.hit_bound))
            return searched.found == work->original.kind;
    }
    work->left_open |= !program_is_long(&setup->client);
    return false;
}

static bool can_pass(shrinking *work, const testbed_setup *setup) {
    testbed current;
    random_schedule schedule;
    bool passes = false;
    unsigned steps = 0;
    testbed_begin(&current, work->subject, setup);
    for (unsigned i = 0, livelocks = 0;
         i < SCHEDULES_TO_PASS && livelocks < MOST_LIVELOCKS && !passes && !is_late(work); i++) {
        finding_kind kind =
            testbed_execute(&current, priority_schedule(&schedule, rng_seeded(0, i), steps));
        passes = (!kind || (finding_is_warning(kind) && kind != work->original.kind)) &&
                 current.last->end == EXECUTION_ENDED;
        livelocks += kind == FINDING_LIVELOCK;
        steps = current.last->decision_count;
    }
    testbed_end(&current);
    return passes;
}

static bool is_plain_error(finding_kind kind) {
    return kind == FINDING_RACE || kind == FINDING_USE_AFTER_FREE ||
           kind == FINDING_OUT_OF_BOUNDS || kind == FINDING_BAD_FREE;
}

/* With no reference, nothing says which parts belong together. What is left may wait for a dropped
 * part, or count on it, and then fails under every schedule. So it must be able to pass, unless the
 * whole could not either, and the finding is a plain error, whatever a missing part would have
 * done. */
static bool still_fails(const program *smaller, void *context) {
    shrinking *work = context;
    testbed_setup setup = work->witness->setup;
    setup.client = *smaller;
    return (work->needs_no_partner || can_pass(work, &setup)) && fails_with(work, &setup);
}

static void shrink_client(shrinking *work, uint64_t effort, int64_t allowance) {
    program client = work->witness->setup.client;
    work->effort = effort;
    work->allowance = allowance;
    program_shrink(&client, work->subject->native, still_fails, work);
}

static unsigned count_switches(const counterexample *witness) {
    unsigned switches = 0;
    for (unsigned i = 1; i < witness->decision_count; i++)
        switches += witness->decisions[i].thread != witness->decisions[i - 1].thread;
    return switches;
}

static bool is_plainest(const counterexample *witness) {
    for (unsigned i = 0; i < witness->decision_count; i++)
        if (witness->decisions[i].variant)
            return false;
    return !count_switches(witness);
}

/* False if it gave up. */
static bool reduce_switches(shrinking *work, bool ordinary_only) {
    testbed_setup setup = work->witness->setup;
    unsigned most = (count_switches(work->witness) + 1) * SWITCH_COST;
    work->cpu_deadline = cpu_seconds() + SIMPLIFYING_SECONDS;
    for (unsigned bound = 0; bound < most && bound < UNBOUNDED && !is_late(work);
         bound += ordinary_only ? SWITCH_COST : 1) {
        systematic_settings settings = {
            .bound = bound, .switch_cost = SWITCH_COST, .ordinary_only = ordinary_only};
        search_summary searched = search_again(
            work, &setup,
            (search_plan){.systematic = settings, .most_schedules = SIMPLIFYING_SCHEDULES});
        if (searched.found || !searched.finished)
            return searched.found == work->original.kind;
    }
    return false;
}

static void simplify_schedule(shrinking *work, unsigned memory_models) {
    /* Blaming c11 for a bug that sc has too would send its reader to the memory orders. */
    testbed_setup under_sc = work->witness->setup;
    under_sc.memory = MEMORY_SC;
    work->cpu_deadline = cpu_seconds() + SIMPLIFYING_SECONDS;
    work->effort = QUICK_SCHEDULES;
    work->allowance = INT64_MAX;
    if (work->witness->setup.memory != MEMORY_SC && memory_models >> MEMORY_SC & 1)
        fails_with(work, &under_sc);
    if (program_length(&under_sc.client) > HUGE_LENGTH)
        return;
    bool fewest = is_plainest(work->witness) || reduce_switches(work, false);
    /* This far smaller search proves no minimum, but drops a random schedule's needless detours. */
    if (!fewest)
        reduce_switches(work, true);
    work->witness->fewest_switches = fewest;
}

bool minimise(const explored_object *subject, unsigned memory_models, counterexample *witness) {
    /* Cycles are tried smallest first, and one ordinary call has no simpler form. */
    if (witness->setup.starving.length)
        return true;
    if (program_length(&witness->setup.client) == 1 && is_plainest(witness)) {
        witness->fewest_switches = true;
        return true;
    }
    double started = cpu_seconds();
    shrinking work = {.subject = subject,
                      .witness = witness,
                      .cpu_deadline = started + SHRINKING_SECONDS,
                      .deadline = now_seconds() + MOST_WALL_SECONDS};
    work.original = finding_of_witness(subject, witness);
    if (work.original.kind != witness->kind || cpu_seconds() - started > SLOWEST_EXECUTION_SECONDS)
        return false;
    work.needs_no_partner = subject->native->reference ||
                            (is_plain_error(witness->kind) && !can_pass(&work, &witness->setup));
    shrink_client(&work, QUICK_SCHEDULES, INT64_MAX);
    bool is_least = !is_late(&work);
    if (work.left_open)
        shrink_client(&work, THOROUGH_SCHEDULES, THOROUGH_SCHEDULES_IN_ALL);
    simplify_schedule(&work, memory_models);
    return is_least;
}
