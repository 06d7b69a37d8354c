#include "explore/cache/cache_model.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/process.h"
#include "explore/cache/timeline.h"
#include "explore/cache/traffic.h"
#include "explore/instrument/instrument.h"
#include "explore/library/instrumented_reference.h"
#include "explore/library/library.h"
#include "types/description.h"
#include "types/workload_locks.h"
#include "types/workload_setup.h"

/* A phase ends after so many calls or, for an object whose calls are long, so many accesses. */
enum {
    WINDOW_CALLS = 12000,
    WINDOW_ACCESSES_PER_THREAD = 25000,
    LEAST_WINDOW_ACCESSES = 300000,
    WARM_UP_DIVISOR = 2,
    FEWEST_CALLS = 20,
    MOST_OVERRUN = 20,
    LOOP_NANOSECONDS = 1,
    JITTER_TICKS = 4, /* identical threads would otherwise stay in lockstep */
    IDLE_NANOSECONDS = 100,
    TIMEOUT_SECONDS = 120,
};

typedef struct {
    const cache_job *job;
    const char *library;
    bool succeeded;
    cache_figures figures;
    failure why;
} request;

static struct {
    request *asked;
    object target;
    void *self;
    workload_thread *threads;
    bool measuring;
    uint64_t calls, phase_start;
} simulation;

static void fail(finding_kind kind, const char *text, const void *pc) {
    (void)kind, (void)pc;
    failure_set(&simulation.asked->why, "%s", text);
    timeline_stop();
}

static void take_figures(cache_figures *out) {
    double calls = (double)simulation.calls;
    *out = (cache_figures){
        .transfers = (double)traffic.transfers / calls,
        .false_transfers = (double)traffic.false_transfers / calls,
        .invalidations = (double)traffic.invalidations / calls,
        .misses = (double)traffic.misses / calls,
        .rmws = (double)traffic.rmws / calls,
        .failed_cas = (double)traffic.failed_cas / calls,
        .nanoseconds =
            (double)(timeline_now() - simulation.phase_start) / TICKS_PER_NANOSECOND / calls,
    };
}

static void end_phase_if_due(void) {
    const cache_job *job = simulation.asked->job;
    unsigned divisor = simulation.measuring ? 1 : WARM_UP_DIVISOR;
    uint64_t accesses = (LEAST_WINDOW_ACCESSES +
                         (uint64_t)job->settings.config.threads * WINDOW_ACCESSES_PER_THREAD) /
                        divisor;
    if (simulation.calls < FEWEST_CALLS && traffic.accesses > MOST_OVERRUN * accesses)
        fail(FINDING_LIVELOCK, "its calls do not finish", NULL);
    if (simulation.calls < FEWEST_CALLS ||
        (simulation.calls < WINDOW_CALLS / divisor && traffic.accesses < accesses))
        return;
    if (simulation.measuring) {
        take_figures(&simulation.asked->figures);
        simulation.asked->succeeded = true;
        timeline_stop();
    }
    simulation.measuring = true;
    simulation.calls = 0;
    simulation.phase_start = timeline_now();
    traffic = (traffic_counts){0};
    if (job->wants_hot_lines)
        hot_lines_begin(simulation.self, job->line_bytes);
}

static uint64_t modelled_nanoseconds(void) {
    return timeline_now() / TICKS_PER_NANOSECOND;
}

static void record_nothing(const stopwatch *watch, uint64_t start, uint64_t end, uint64_t count) {
    (void)watch, (void)start, (void)end, (void)count;
}

static void start_thread(unsigned index) {
    workload_thread *thread = &simulation.threads[index];
    thread->watch = (stopwatch){.now = modelled_nanoseconds, .record = record_nothing};
    object_thread_start(&simulation.target, simulation.self, index);
    if (thread->trial.twin)
        object_thread_start(&simulation.target, thread->trial.twin, index);
}

static void set_up(const cache_job *job) {
    failure why;
    if (!(simulation.threads = workload_start(job->work, &simulation.target, &job->settings, &why)))
        fail(FINDING_UNSUPPORTED, why.text, NULL);
    simulation.self = simulation.threads->trial.self;
    start_thread(0);
    if (job->work->prefill)
        job->work->prefill(simulation.threads);
    traffic_engage();
    for (unsigned thread = 1; thread < job->settings.config.threads; thread++)
        timeline_spawn(thread);
}

static void run_thread(unsigned index) {
    const cache_job *job = simulation.asked->job;
    if (index)
        start_thread(index);
    else
        set_up(job);
    workload_thread *thread = &simulation.threads[index];
    for (rng jitter = rng_seeded(job->settings.seed, ~index);;) {
        uint64_t before = thread->calls;
        job->work->run(thread, 1);
        uint64_t made = thread->calls - before;
        simulation.calls += made;
        traffic.accesses += !made;
        end_phase_if_due();
        uint64_t think_ns = job->think_ns + (job->settings.paced ? paced_think_ns(&jitter) : 0);
        uint64_t nanoseconds = made ? made * (LOOP_NANOSECONDS + think_ns) : IDLE_NANOSECONDS;
        timeline_advance(nanoseconds * TICKS_PER_NANOSECOND + rng_below(&jitter, JITTER_TICKS));
    }
}

static bool find_instrumented(const object *native, failure *why) {
    if (native->role != ROLE_REF || native->lock < LOCK_KIND_COUNT)
        return instrumented_find(native, &simulation.target, why);
    object single_lock = object_from_reference(native->reference, LOCK_SPIN);
    if (!instrumented_find(&single_lock, &simulation.target, why))
        return false;
    const char *wrapper = native->lock == LOCK_RWLOCK ? "baseline_rwlock" : "baseline_striped";
    reference_rewrap(&simulation.target, dlsym(library.handle, wrapper));
    return true;
}

static int simulate_in_child(void *context) {
    request *asked = simulation.asked = context;
    const cache_job *job = asked->job;
    dup2(STDERR_FILENO, STDOUT_FILENO); /* what the object prints is no result */
    if (!library_open(asked->library, job->settings.config.threads, &asked->why) ||
        !find_instrumented(job->target, &asked->why))
        return EXIT_SUCCESS;
    library_reset(HEAP_PACKED);
    traffic_begin(job->settings.config.threads, job->line_bytes, job->settings.seed, fail,
                  end_phase_if_due);
    if (!timeline_run(run_thread))
        failure_set(&asked->why, "its threads deadlock");
    if (asked->succeeded && job->wants_hot_lines)
        asked->figures.hot_count =
            hot_lines_report((double)simulation.calls, asked->figures.hottest);
    return EXIT_SUCCESS;
}

bool cache_model(const cache_job *job, cache_figures *out, failure *why) {
    if (job->settings.config.threads > MOST_MODELLED_THREADS)
        return fail_with(why, "the cache model has at most %d threads", MOST_MODELLED_THREADS);
    const char *library_path = instrumented_library_for(job->target, why);
    if (!library_path)
        return false;
    request *asked = allocate_shared(sizeof *asked);
    *asked = (request){.job = job, .library = library_path};
    process_end end = process_isolate(simulate_in_child, asked, TIMEOUT_SECONDS);
    bool succeeded = asked->succeeded && process_succeeded(end);
    *out = asked->figures;
    *why = asked->why;
    if (!process_succeeded(end))
        failure_set(why, "it %s", end.text);
    free_shared(asked, sizeof *asked);
    return succeeded;
}
