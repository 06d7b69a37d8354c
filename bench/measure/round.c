#include "measure/round.h"

#include <errno.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/system_files.h"
#include "measure/handover.h"
#include "measure/totals.h"
#include "types/workload_setup.h"

enum { PAGE_KIB = 4, SPARE_FILES = 8 };
enum { FINITE_WINDOWS = 20 }; /* how many durations a finite workload may take */
enum { STRANDED_AFTER_NS = 20000000, NAP_NS = 200000, ABANDONED = 1 << 30 };

typedef struct {
    window measured;
    const round_task *task;
    const round_conditions *conditions;
    round_result *result;
    pthread_barrier_t everyone;
    atomic_uint ready;
    atomic_bool started;
    atomic_uint measuring, calling; /* threads still inside their window, and the workload */
    sem_t window_set;
    int spare_files[SPARE_FILES]; /* held while counters are opened, so that those leave some */
    double memory_before_kib;
    worker_figures *figures;
    workload_thread *threads; /* NULL if the object could not be created */
    void *instances[2];       /* the second is NULL unless the workload needs a twin */
} round_state;

typedef struct {
    _Alignas(GB_CACHE_LINE) round_state *round;
    unsigned index;
    pthread_t handle;
    worker_figures *figures;
} participant;

static uint64_t to_nanoseconds(double seconds) {
    return (uint64_t)llround(seconds * 1e9);
}

static void tell_instances(const round_state *round, unsigned thread,
                           void (*hook)(const object *target, void *self, unsigned thread)) {
    for (size_t i = 0; i < COUNT_OF(round->instances) && round->instances[i]; i++)
        hook(round->task->target, round->instances[i], thread);
}

static void set_up_object(round_state *round) {
    const round_task *task = round->task;
    for (size_t i = 0; i < SPARE_FILES; i++)
        close(round->spare_files[i]);
    round->memory_before_kib = system_memory_kib();
    round->threads =
        workload_start(task->work, task->target, &task->settings, &round->result->cause);
    if (!round->threads) {
        sem_post(&round->window_set);
        return;
    }
    round->instances[0] = round->threads->round.self;
    round->instances[1] = round->threads->round.twin;
    tell_instances(round, 0, object_thread_start);
    if (task->work->prefill)
        task->work->prefill(round->threads);
}

double round_longest_window(const round_task *task, const round_conditions *conditions) {
    return conditions->seconds * (task->work->finite ? FINITE_WINDOWS : 1);
}

/* A barrier wakes its sleepers one by one, so here nobody sleeps. */
static void start_together(round_state *round) {
    if (atomic_fetch_add(&round->ready, 1) + 1 < round->task->settings.config.threads) {
        while (!atomic_load(&round->started))
            sched_yield();
        return;
    }
    const round_conditions *conditions = round->conditions;
    window *measured = &round->measured;
    bool finite = round->task->settings.finite;
    measured->begins = now_nanoseconds();
    measured->opens = measured->begins + (finite ? 0 : to_nanoseconds(conditions->warmup_seconds));
    measured->closes =
        measured->opens + to_nanoseconds(round_longest_window(round->task, conditions));
    atomic_store(&round->started, true);
    sem_post(&round->window_set);
}

/* The object's own statistic is read before verify disturbs it, and wins the column. */
static workload_statistic own_statistic(const object *target, void *self) {
    if (!target->options.statistic)
        return (workload_statistic){0};
    const char *name = target->options.statistic_name;
    return (workload_statistic){name ? name : "statistic", target->options.statistic(self)};
}

static void note_peak_memory(round_state *round) {
    double grown_kib = system_peak_memory_kib() - round->memory_before_kib;
    round->result->figures.peak_memory_kib = grown_kib < PAGE_KIB ? PAGE_KIB : grown_kib;
}

static void examine_object(round_state *round) {
    const round_task *task = round->task;
    round_result *result = round->result;
    void *self = round->threads->round.self;
    note_peak_memory(round);
    workload_statistic own = own_statistic(task->target, self), observed = {0};
    bool conserved =
        !task->work->verify || task->work->verify(round->threads, &observed, &result->cause);
    if (own.name)
        observed = own;
    if (observed.name) {
        snprintf(result->statistic, sizeof result->statistic, "%s", observed.name);
        result->figures.statistic_value = observed.value;
    }
    tell_instances(round, task->settings.verifier, object_thread_stop);
    for (size_t i = 0; i < COUNT_OF(round->instances) && round->instances[i]; i++)
        task->target->destroy(round->instances[i]);
    workload_threads_destroy(task->work, round->threads);
    if (!conserved)
        failure_set(&result->cause, "the conservation check failed: %s", result->cause.text);
    result->end = conserved ? ROUND_MEASURED : ROUND_BROKEN;
}

/* Another thread may be inside its window, waiting for a call that only this one makes. */
static void linger(round_state *round, workload_thread *thread) {
    for (unsigned spins = 0; atomic_load(&round->measuring);) {
        uint64_t before = thread->calls;
        round->task->work->run(thread, 1);
        if (thread->calls == before)
            wait_turn(&spins);
    }
}

static void work_through_round(participant *member) {
    round_state *round = member->round;
    const workload *work = round->task->work;
    workload_thread *thread = &round->threads[member->index];
    if (member->index != 0)
        tell_instances(round, member->index, object_thread_start);
    start_together(round);
    worker_run(work, thread, &round->measured, member->figures);
    thread_counters_close(&member->figures->counters);
    atomic_fetch_sub(&round->measuring, 1);
    if (round->task->settings.may_strand)
        linger(round, thread);
    if (atomic_fetch_sub(&round->calling, 1) > round->task->settings.config.threads)
        return; /* the round was abandoned, and its figures are out */
    if (work->finish)
        work->finish(thread);
    if (work->observe)
        work->observe(thread);
    bool verifies = member->index == round->task->settings.verifier;
    if (!verifies)
        tell_instances(round, member->index, object_thread_stop);
    pthread_barrier_wait(&round->everyone);
    if (verifies)
        examine_object(round);
}

/* The driver's own memory is touched before the object's is counted. */
static void *participate(void *context) {
    participant *member = context;
    round_state *round = member->round;
    *member->figures = (worker_figures){0};
    thread_counters_open(&member->figures->counters, round->conditions->counters,
                         (unsigned)sched_getcpu());
    pthread_barrier_wait(&round->everyone);
    if (member->index == 0)
        set_up_object(round);
    pthread_barrier_wait(&round->everyone);
    if (round->threads)
        work_through_round(member);
    return NULL;
}

static void mark_edge(window *measured, uint64_t edge) {
    struct timespec moment = {.tv_sec = (time_t)(edge / 1000000000U),
                              .tv_nsec = (long)(edge % 1000000000U)};
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &moment, NULL) == EINTR) {
    }
    atomic_fetch_add(&measured->edges, 1);
}

/* Waking disturbs a thread, so the opening is marked only where a batch can last a time slice. */
static void keep_time(round_state *round) {
    while (sem_wait(&round->window_set) != 0) {
    }
    if (round->task->settings.finite)
        return;
    if (round->measured.oversubscribed)
        mark_edge(&round->measured, round->measured.opens);
    mark_edge(&round->measured, round->measured.closes);
}

/* Once every window is over, whether a thread stays in a call that nobody is left to release. The
 * object is then abandoned with the process. */
static bool has_stranded_thread(round_state *round) {
    const struct timespec nap = {.tv_nsec = NAP_NS};
    while (atomic_load(&round->measuring))
        nanosleep(&nap, NULL);
    uint64_t deadline = now_nanoseconds() + STRANDED_AFTER_NS;
    while (atomic_load(&round->calling) && now_nanoseconds() < deadline)
        nanosleep(&nap, NULL);
    return atomic_exchange(&round->calling, ABANDONED) != 0;
}

static void sum_up(const round_state *round, round_result *out) {
    unsigned count = round->task->settings.config.threads;
    totals_fill(round->task->work, round->figures, count,
                round->task->settings.finite ? NAN : round->conditions->seconds, &out->figures);
    counter_totals counters = {0};
    for (unsigned i = 0; i < count; i++)
        counter_totals_add(&counters, &round->figures[i].counters);
    counter_totals_fill(&counters, &out->figures);
    out->uncounted = counter_totals_explain(&counters, round->conditions->counters);
}

static bool start_threads(round_state *round, participant *members, unsigned count) {
    for (unsigned i = 0; i < count; i++) {
        members[i].round = round;
        members[i].index = i;
        members[i].figures = &round->figures[i];
        int error = placement_start_thread(round->conditions->places, i, &members[i].handle,
                                           participate, &members[i]);
        if (error)
            return fail_with(&round->result->cause, "cannot start and pin thread %u of %u: %s",
                             i + 1, count, strerror(error));
    }
    return true;
}

void round_run_here(const round_task *task, const round_conditions *conditions, round_result *out) {
    unsigned count = task->settings.config.threads;
    *out = (round_result){.figures = run_row_unmeasured()};
    out->figures.oversubscribed = count > placement_room(conditions->places);
    out->figures.think_ns = (double)conditions->timing.think_ns;
    out->figures.handover_ns = handover_nanoseconds(conditions->places);

    round_state *round = sequential_allocate(sizeof *round);
    participant *members = sequential_allocate(count * sizeof *members);
    *round = (round_state){
        .measured = {.timing = conditions->timing, .oversubscribed = out->figures.oversubscribed},
        .measuring = count,
        .calling = count,
        .figures = sequential_allocate(count * sizeof *round->figures),
        .task = task,
        .conditions = conditions,
        .result = out};
    for (size_t i = 0; i < SPARE_FILES; i++)
        round->spare_files[i] = dup(STDERR_FILENO);
    pthread_barrier_init(&round->everyone, NULL, count);
    sem_init(&round->window_set, 0, 0);
    if (!start_threads(round, members, count)) {
        out->end = ROUND_IMPOSSIBLE;
        return;
    }
    keep_time(round);
    if (round->threads && task->settings.may_strand && has_stranded_thread(round)) {
        note_peak_memory(round);
        sum_up(round, out);
        out->end = ROUND_MEASURED;
        return;
    }
    for (unsigned i = 0; i < count; i++)
        pthread_join(members[i].handle, NULL);
    if (!round->threads)
        out->end = ROUND_NOT_CREATED;
    sum_up(round, out);
    pthread_barrier_destroy(&round->everyone);
    sem_destroy(&round->window_set);
    free(members);
    free(round->figures);
    free(round);
}
