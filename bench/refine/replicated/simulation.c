#include "refine/replicated/simulation.h"

#include <sched.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "check/replicated/conditions.h"
#include "refine/stress/interrupt.h"

static const double CHECK_SECONDS = 30;

simulation *simulation_create(const refine_job *job, bool on_threads) {
    const replicated_condition *asked = replicated_condition_of(&job->claimed);
    simulation *shared = allocate_shared(sizeof *shared);
    shared->job = job;
    shared->on_threads = on_threads;
    shared->deadline = now_seconds() + job->seconds;
    shared->rules = (network){
        .guaranteed = asked && asked->any_delivery ? DELIVERY_ANY : replica_needs(job->target),
        .op_based = replica_is_op_based(job->target),
        .lamport = !job->client && (!asked || asked->guarantees),
    };
    return shared;
}

void simulation_free(simulation *shared) {
    free_shared(shared, sizeof *shared);
}

void simulation_start_plan(simulation *shared, unsigned replicas) {
    schedule_start(&shared->plan, replicated_kind_of(shared->job->target->type), shared->rules,
                   replicas);
}

typedef struct {
    schedule *plan;
    const object *target;
    void *self;
    _Atomic uint64_t time;
    atomic_bool sent[MAX_MESSAGES + 1];
    gb_message messages[MAX_MESSAGES + 1];
} store;

static void take_step(store *live, step *next) {
    const object *target = live->target;
    next->start = atomic_fetch_add(&live->time, 1) + 1;
    gb_value result = 0;
    if (next->action == ACTION_READ)
        result = replica_read(target, live->self, next->replica);
    else if (next->action == ACTION_RECEIVE)
        replica_receive(target, live->self, next->replica, &live->messages[next->first]);
    else if (action_sends(next->action))
        replica_send(target, live->self, next->replica, &live->messages[next->first]);
    else
        result = object_call(target, live->self, next->replica,
                             METHOD_OF(live->plan->kind, next->action), next->first, next->second);
    next->result = action_reads(next->action) ? result : 0;
    next->end = atomic_fetch_add(&live->time, 1) + 1;
}

/* Returns what is wrong with the object's invariant, or NULL. */
static const char *run_in_order(store *live) {
    const object *target = live->target;
    const char *wrong = NULL;
    for (unsigned replica = 0; replica < live->plan->replicas; replica++)
        object_thread_start(target, live->self, replica);
    for (unsigned i = 0; !wrong && i < live->plan->so_far.steps; i++) {
        take_step(live, &live->plan->steps[i]);
        if (target->options.invariant)
            wrong = target->options.invariant(live->self);
    }
    for (unsigned replica = 0; replica < live->plan->replicas; replica++)
        object_thread_stop(target, live->self, replica);
    return wrong;
}

static void run_one_replica(worker *self, void *context) {
    store *live = context;
    schedule *plan = live->plan;
    for (step *next = plan->steps; next < plan->steps + plan->so_far.steps; next++) {
        if (next->replica != self->thread)
            continue;
        while (next->action == ACTION_RECEIVE && !atomic_load(&live->sent[next->first]))
            sched_yield();
        interruptions_continue();
        take_step(live, next);
        if (action_sends(next->action))
            atomic_store(&live->sent[next->first], true);
    }
}

static verdict take_steps(simulation *shared) {
    schedule *plan = &shared->plan;
    for (step *next = plan->steps; next < plan->steps + plan->so_far.steps; next++)
        next->result = next->start = 0, next->end = CALL_PENDING;
    gb_config config = schedule_config(plan);
    store live = {.plan = plan, .target = shared->job->target};
    live.self =
        shared->team ? crew_open(shared->team, &config) : object_create(live.target, &config);
    if (!live.self) {
        failure_set(&shared->cause, "Its create returned NULL.");
        return VERDICT_INCONCLUSIVE;
    }
    const char *wrong = NULL;
    if (shared->team)
        crew_run(shared->team, run_one_replica, &live);
    else
        wrong = run_in_order(&live);
    if ((shared->broke_invariant = wrong))
        failure_set(&shared->cause, "%s", wrong);
    live.target->destroy(live.self);
    for (unsigned message = 1; message <= plan->so_far.messages; message++)
        free(live.messages[message].words);
    return wrong ? VERDICT_VIOLATED : VERDICT_HOLDS;
}

static verdict judge(simulation *shared) {
    history recorded = {0};
    schedule_to_history(&shared->plan, shared->job->target->type, &recorded);
    const check_limits limits = {.seconds = CHECK_SECONDS};
    verdict found = check_history(&recorded, &shared->job->claimed, &limits, NULL);
    if (found == VERDICT_INCONCLUSIVE) {
        check_report report = {0};
        check_history(&recorded, &shared->job->claimed, &limits, &report);
        failure_set(&shared->cause, "%s", report.reason ? report.reason : "A limit was hit.");
        check_report_free(&report);
    }
    history_free(&recorded);
    return found;
}

bool simulation_execute(simulation *shared) {
    vital_signs_beat(&shared->signs, 0);
    shared->signs.excused = false;
    shared->found = take_steps(shared);
    shared->signs.excused = true;
    if (shared->found == VERDICT_HOLDS)
        shared->found = judge(shared);
    shared->passed += shared->found == VERDICT_HOLDS;
    return shared->found == VERDICT_HOLDS;
}

typedef struct {
    simulation *shared;
    void (*source)(simulation *shared);
} child_task;

static void run_child(void *context) {
    const child_task *task = context;
    simulation *shared = task->shared;
    const refine_job *job = shared->job;
    if (shared->on_threads) {
        crew_places places = crew_places_here();
        shared->team = crew_create(job->target, &places, job->seed, &shared->signs);
        if (!shared->team)
            return;
    }
    task->source(shared);
}

void simulation_supervise(simulation *shared, void (*source)(simulation *shared), bool quiet) {
    shared->found = VERDICT_HOLDS;
    shared->broke_invariant = false;
    shared->team = NULL;
    shared->end = watch_child(run_child, &(child_task){shared, source}, &shared->signs, quiet);
    if (shared->end.how == PROCESS_FINISHED && shared->on_threads && !shared->team)
        shared->end = NO_THREADS;
    if (shared->broke_invariant || shared->found != VERDICT_HOLDS) /* what followed says less */
        shared->end = (process_end){0};
    if (shared->broke_invariant || process_is_to_blame(shared->end)) {
        shared->found = VERDICT_VIOLATED;
    } else if (shared->end.how != PROCESS_FINISHED) {
        shared->found = VERDICT_INCONCLUSIVE;
        failure_set(&shared->cause, "It %s.", shared->end.text);
    }
}
