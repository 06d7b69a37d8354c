#include "measure/trial.h"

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
    const trial_task *task;
    const trial_conditions *conditions;
    trial_result *result;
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
} trial_state;

typedef struct {
    _Alignas(GB_CACHE_LINE) trial_state *trial;
    unsigned index;
    pthread_t handle;
    worker_figures *figures;
} participant;

static uint64_t to_nanoseconds(double seconds) {
    return (uint64_t)llround(seconds * 1e9);
}

static void tell_instances(const trial_state *trial, unsigned thread,
                           void (*hook)(const object *target, void *self, unsigned thread)) {
    for (size_t i = 0; i < COUNT_OF(trial->instances) && trial->instances[i]; i++)
        hook(trial->task->target, trial->instances[i], thread);
}

static void set_up_object(trial_state *trial) {
    const trial_task *task = trial->task;
    for (size_t i = 0; i < SPARE_FILES; i++)
        close(trial->spare_files[i]);
    trial->memory_before_kib = system_memory_kib();
    trial->threads =
        workload_start(task->work, task->target, &task->settings, &trial->result->cause);
    if (!trial->threads) {
        sem_post(&trial->window_set);
        return;
    }
    trial->instances[0] = trial->threads->trial.self;
    trial->instances[1] = trial->threads->trial.twin;
    tell_instances(trial, 0, object_thread_start);
    if (task->work->prefill)
        task->work->prefill(trial->threads);
}

double trial_longest_window(const trial_task *task, const trial_conditions *conditions) {
    return conditions->seconds * (task->work->finite ? FINITE_WINDOWS : 1);
}

/* A barrier wakes its sleepers one by one, so here nobody sleeps. */
static void start_together(trial_state *trial) {
    if (atomic_fetch_add(&trial->ready, 1) + 1 < trial->task->settings.config.threads) {
        while (!atomic_load(&trial->started))
            sched_yield();
        return;
    }
    const trial_conditions *conditions = trial->conditions;
    window *measured = &trial->measured;
    bool finite = trial->task->settings.finite;
    measured->begins = now_nanoseconds();
    measured->opens = measured->begins + (finite ? 0 : to_nanoseconds(conditions->warmup_seconds));
    measured->closes =
        measured->opens + to_nanoseconds(trial_longest_window(trial->task, conditions));
    atomic_store(&trial->started, true);
    sem_post(&trial->window_set);
}

/* The object's own statistic is read before verify disturbs it, and wins the column. */
static workload_statistic own_statistic(const object *target, void *self) {
    if (!target->options.statistic)
        return (workload_statistic){0};
    const char *name = target->options.statistic_name;
    return (workload_statistic){name ? name : "statistic", target->options.statistic(self)};
}

static void note_peak_memory(trial_state *trial) {
    double grown_kib = system_peak_memory_kib() - trial->memory_before_kib;
    trial->result->figures.peak_memory_kib = grown_kib < PAGE_KIB ? PAGE_KIB : grown_kib;
}

static void examine_object(trial_state *trial) {
    const trial_task *task = trial->task;
    trial_result *result = trial->result;
    void *self = trial->threads->trial.self;
    note_peak_memory(trial);
    workload_statistic own = own_statistic(task->target, self), observed = {0};
    bool conserved =
        !task->work->verify || task->work->verify(trial->threads, &observed, &result->cause);
    if (own.name)
        observed = own;
    if (observed.name) {
        snprintf(result->statistic, sizeof result->statistic, "%s", observed.name);
        result->figures.statistic_value = observed.value;
    }
    tell_instances(trial, task->settings.verifier, object_thread_stop);
    for (size_t i = 0; i < COUNT_OF(trial->instances) && trial->instances[i]; i++)
        task->target->destroy(trial->instances[i]);
    workload_threads_destroy(task->work, trial->threads);
    if (!conserved)
        failure_set(&result->cause, "the conservation check failed: %s", result->cause.text);
    result->end = conserved ? TRIAL_MEASURED : TRIAL_BROKEN;
}

/* Another thread may be inside its window, waiting for a call that only this one makes. */
static void linger(trial_state *trial, workload_thread *thread) {
    for (unsigned spins = 0; atomic_load(&trial->measuring);) {
        uint64_t before = thread->calls;
        trial->task->work->run(thread, 1);
        if (thread->calls == before)
            wait_turn(&spins);
    }
}

static void work_through_trial(participant *member) {
    trial_state *trial = member->trial;
    const workload *work = trial->task->work;
    workload_thread *thread = &trial->threads[member->index];
    if (member->index != 0)
        tell_instances(trial, member->index, object_thread_start);
    start_together(trial);
    worker_run(work, thread, &trial->measured, member->figures);
    thread_counters_close(&member->figures->counters);
    atomic_fetch_sub(&trial->measuring, 1);
    if (trial->task->settings.may_strand)
        linger(trial, thread);
    if (atomic_fetch_sub(&trial->calling, 1) > trial->task->settings.config.threads)
        return; /* the trial was abandoned, and its figures are out */
    if (work->finish)
        work->finish(thread);
    if (work->observe)
        work->observe(thread);
    bool verifies = member->index == trial->task->settings.verifier;
    if (!verifies)
        tell_instances(trial, member->index, object_thread_stop);
    pthread_barrier_wait(&trial->everyone);
    if (verifies)
        examine_object(trial);
}

/* The driver's own memory is touched before the object's is counted. */
static void *participate(void *context) {
    participant *member = context;
    trial_state *trial = member->trial;
    *member->figures = (worker_figures){0};
    thread_counters_open(&member->figures->counters, trial->conditions->counters,
                         (unsigned)sched_getcpu());
    pthread_barrier_wait(&trial->everyone);
    if (member->index == 0)
        set_up_object(trial);
    pthread_barrier_wait(&trial->everyone);
    if (trial->threads)
        work_through_trial(member);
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
static void keep_time(trial_state *trial) {
    while (sem_wait(&trial->window_set) != 0) {
    }
    if (trial->task->settings.finite)
        return;
    if (trial->measured.oversubscribed)
        mark_edge(&trial->measured, trial->measured.opens);
    mark_edge(&trial->measured, trial->measured.closes);
}

/* Once every window is over, whether a thread stays in a call that nobody is left to release. The
 * object is then abandoned with the process. */
static bool has_stranded_thread(trial_state *trial) {
    const struct timespec nap = {.tv_nsec = NAP_NS};
    while (atomic_load(&trial->measuring))
        nanosleep(&nap, NULL);
    uint64_t deadline = now_nanoseconds() + STRANDED_AFTER_NS;
    while (atomic_load(&trial->calling) && now_nanoseconds() < deadline)
        nanosleep(&nap, NULL);
    return atomic_exchange(&trial->calling, ABANDONED) != 0;
}

static void sum_up(const trial_state *trial, trial_result *out) {
    unsigned count = trial->task->settings.config.threads;
    totals_fill(trial->task->work, trial->figures, count,
                trial->task->settings.finite ? NAN : trial->conditions->seconds, &out->figures);
    counter_totals counters = {0};
    for (unsigned i = 0; i < count; i++)
        counter_totals_add(&counters, &trial->figures[i].counters);
    counter_totals_fill(&counters, &out->figures);
    out->uncounted = counter_totals_explain(&counters, trial->conditions->counters);
}

static bool start_threads(trial_state *trial, participant *members, unsigned count) {
    for (unsigned i = 0; i < count; i++) {
        members[i].trial = trial;
        members[i].index = i;
        members[i].figures = &trial->figures[i];
        int error = placement_start_thread(trial->conditions->places, i, &members[i].handle,
                                           participate, &members[i]);
        if (error)
            return fail_with(&trial->result->cause, "cannot start and pin thread %u of %u: %s",
                             i + 1, count, strerror(error));
    }
    return true;
}

void trial_run_here(const trial_task *task, const trial_conditions *conditions, trial_result *out) {
    unsigned count = task->settings.config.threads;
    *out = (trial_result){.figures = run_row_unmeasured()};
    out->figures.oversubscribed = count > placement_room(conditions->places);
    out->figures.think_ns = (double)conditions->timing.think_ns;
    out->figures.handover_ns = handover_nanoseconds(conditions->places);

    trial_state *trial = sequential_allocate(sizeof *trial);
    participant *members = sequential_allocate(count * sizeof *members);
    *trial = (trial_state){
        .measured = {.timing = conditions->timing, .oversubscribed = out->figures.oversubscribed},
        .measuring = count,
        .calling = count,
        .figures = sequential_allocate(count * sizeof *trial->figures),
        .task = task,
        .conditions = conditions,
        .result = out};
    for (size_t i = 0; i < SPARE_FILES; i++)
        trial->spare_files[i] = dup(STDERR_FILENO);
    pthread_barrier_init(&trial->everyone, NULL, count);
    sem_init(&trial->window_set, 0, 0);
    if (!start_threads(trial, members, count)) {
        out->end = TRIAL_IMPOSSIBLE;
        return;
    }
    keep_time(trial);
    if (trial->threads && task->settings.may_strand && has_stranded_thread(trial)) {
        note_peak_memory(trial);
        sum_up(trial, out);
        out->end = TRIAL_MEASURED;
        return;
    }
    for (unsigned i = 0; i < count; i++)
        pthread_join(members[i].handle, NULL);
    if (!trial->threads)
        out->end = TRIAL_NOT_CREATED;
    sum_up(trial, out);
    pthread_barrier_destroy(&trial->everyone);
    sem_destroy(&trial->window_set);
    free(members);
    free(trial->figures);
    free(trial);
}
