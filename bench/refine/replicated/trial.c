#include "refine/replicated/trial.h"

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "check/replicated/conditions.h"
#include "refine/reduce.h"

static const double CHECK_SECONDS = 30, SHRINK_SECONDS = 20;
enum { TRIES_ON_THREADS = 100 };

trial *trial_create(const refine_job *job, bool on_threads) {
    const replicated_condition *asked = replicated_condition_of(&job->claimed);
    trial *shared = allocate_shared(sizeof *shared);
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

void trial_free(trial *shared) {
    free_shared(shared, sizeof *shared);
}

void trial_start_plan(trial *shared, unsigned replicas) {
    schedule_start(&shared->plan, replicated_kind_of(shared->job->target->type), shared->rules,
                   replicas);
}

typedef struct {
    schedule *plan;
    const object *target;
    void *self;
    _Atomic uint64_t time;
    atomic_uint arrived;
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

static void *run_one_replica(void *context) {
    store *live = context;
    schedule *plan = live->plan;
    unsigned replica = atomic_fetch_add(&live->arrived, 1);
    object_thread_start(live->target, live->self, replica);
    while (atomic_load(&live->arrived) < plan->replicas)
        sched_yield();
    for (step *next = plan->steps; next < plan->steps + plan->so_far.steps; next++) {
        if (next->replica != replica)
            continue;
        while (next->action == ACTION_RECEIVE && !atomic_load(&live->sent[next->first]))
            sched_yield();
        take_step(live, next);
        if (action_sends(next->action))
            atomic_store(&live->sent[next->first], true);
    }
    object_thread_stop(live->target, live->self, replica);
    return NULL;
}

static void run_on_threads(trial *shared, store *live) {
    pthread_t others[MAX_REPLICAS];
    unsigned count = live->plan->replicas - 1;
    for (unsigned i = 0; i < count; i++) {
        if (pthread_create(&others[i], NULL, run_one_replica, live) != 0) {
            shared->outcome = TRIAL_UNDECIDED;
            failure_set(&shared->cause, "A thread could not be started.");
            _Exit(EXIT_FAILURE); /* the others wait for it */
        }
    }
    run_one_replica(live);
    for (unsigned i = 0; i < count; i++)
        pthread_join(others[i], NULL);
}

static void execute(trial *shared) {
    schedule *plan = &shared->plan;
    for (step *next = plan->steps; next < plan->steps + plan->so_far.steps; next++)
        next->result = next->start = 0, next->end = CALL_PENDING;
    gb_config config = schedule_config(plan);
    store live = {.plan = plan, .target = shared->job->target};
    live.self = object_create(live.target, &config);
    if (!live.self) {
        shared->outcome = TRIAL_UNDECIDED;
        failure_set(&shared->cause, "Its create returned NULL.");
        return;
    }
    const char *wrong = NULL;
    if (shared->on_threads)
        run_on_threads(shared, &live);
    else
        wrong = run_in_order(&live);
    if (wrong) {
        shared->outcome = TRIAL_BROKE_INVARIANT;
        failure_set(&shared->cause, "%s", wrong);
    }
    live.target->destroy(live.self);
    for (unsigned message = 1; message <= plan->so_far.messages; message++)
        free(live.messages[message].words);
}

static void judge(trial *shared) {
    history recorded = {0};
    schedule_to_history(&shared->plan, shared->job->target->type, &recorded);
    const check_limits limits = {.seconds = CHECK_SECONDS};
    verdict found = check_history(&recorded, &shared->job->claimed, &limits, NULL);
    if (found == VERDICT_VIOLATED) {
        shared->outcome = TRIAL_VIOLATED;
    } else if (found == VERDICT_INCONCLUSIVE) {
        check_report report = {0};
        check_history(&recorded, &shared->job->claimed, &limits, &report);
        shared->outcome = TRIAL_UNDECIDED;
        failure_set(&shared->cause, "%s", report.reason ? report.reason : "A limit was hit.");
        check_report_free(&report);
    }
    history_free(&recorded);
}

bool trial_run(trial *shared) {
    shared->outcome = TRIAL_PASSED;
    vital_signs_beat(&shared->signs, 0);
    shared->signs.excused = false;
    execute(shared);
    shared->signs.excused = true;
    if (shared->outcome == TRIAL_PASSED)
        judge(shared);
    shared->passed += shared->outcome == TRIAL_PASSED;
    return shared->outcome == TRIAL_PASSED;
}

typedef struct {
    trial *shared;
    void (*search)(trial *shared);
} child_task;

static void run_child(void *context) {
    const child_task *task = context;
    task->search(task->shared);
}

void trial_supervise(trial *shared, void (*search)(trial *shared), bool quiet) {
    shared->outcome = TRIAL_PASSED;
    process_end end = watch_child(run_child, &(child_task){shared, search}, &shared->signs, quiet);
    if (shared->outcome != TRIAL_PASSED || end.how == PROCESS_FINISHED)
        return;
    failure_set(&shared->cause, process_is_to_blame(end) ? "%s" : "It %s.", end.text);
    shared->outcome = end.how == PROCESS_HUNG      ? TRIAL_HUNG
                      : end.how == PROCESS_CRASHED ? TRIAL_CRASHED
                                                   : TRIAL_UNDECIDED;
}

static void run_again(trial *shared) {
    unsigned tries = shared->on_threads ? TRIES_ON_THREADS : 1;
    while (trial_run(shared) && --tries > 0 && now_seconds() < shared->deadline)
        continue;
}

/* Adopts the candidate if it fails in the same way. */
static bool adopt(trial *shared, trial *candidate) {
    trial_supervise(candidate, run_again, true);
    if (candidate->outcome != shared->outcome)
        return false;
    shared->plan = candidate->plan;
    shared->cause = candidate->cause;
    return true;
}

typedef struct {
    trial *shared, *candidate;
} shrinker;

static size_t count_steps(const void *context) {
    return ((const shrinker *)context)->shared->plan.so_far.steps;
}

static bool has_time(const void *context) {
    return now_seconds() < ((const shrinker *)context)->candidate->deadline;
}

/* From the last, since a send takes its receives with it. */
static bool drop_steps(void *context, size_t first, size_t end) {
    static schedule longer;
    shrinker *work = context;
    work->candidate->plan = work->shared->plan;
    while (end-- > first) {
        longer = work->candidate->plan;
        if (!schedule_without(&longer, (unsigned)end, &work->candidate->plan))
            return false;
    }
    return adopt(work->shared, work->candidate);
}

void trial_shrink(trial *shared) {
    if (shared->outcome == TRIAL_HUNG)
        return; /* every try would wait as long again */
    trial *candidate = trial_create(shared->job, false);
    candidate->deadline = now_seconds() + SHRINK_SECONDS;
    candidate->plan = shared->plan;
    if (shared->on_threads)
        shared->on_threads = candidate->on_threads = !adopt(shared, candidate);
    reduce_sequence(&(reducible){.length = count_steps,
                                 .drop = drop_steps,
                                 .may_go_on = has_time,
                                 .context = &(shrinker){shared, candidate}});
    schedule_renumber(&shared->plan, &candidate->plan);
    adopt(shared, candidate);
    trial_free(candidate);
}
