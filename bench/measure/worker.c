/* A thread works in batches of a few microseconds. The last call of each is timed alone, which
 * samples the latency and tells the thread where it is in the trial; the time that the others took
 * shows whether one of them stalled. A batch counts if it begins inside the window, so every thread
 * is measured over the same interval however it is scheduled. */
#include "measure/worker.h"

#include "refs/locks/wait.h"

enum {
    SHORTEST_BATCH_NS = 2500, /* so that an ordinary batch is far shorter than a stall */
    BATCH_PER_CLOCK_READ = 100,
    LONGEST_BATCH = 8192,
    /* Calls between two looks at `edges`. When threads share CPUs, each call to a queue lock that
     * never yields can take a time slice. */
    STRIDE = 128,
    OVERSUBSCRIBED_STRIDE = 8,
};

typedef struct {
    void (*run)(workload_thread *thread, unsigned calls);
    workload_thread *thread;
    const window *measured;
    unsigned stride, spins;
    unsigned edges; /* passed before the batch began */
    bool thinks;
    rng random;
    uint64_t think_chain;
    uint64_t thought_ns; /* since the clock was last read */
    double step_ns;      /* in the last batch that did not stall, thinking apart */
} stepper;

static unsigned edges_passed(const window *measured) {
    return atomic_load_explicit(&measured->edges, memory_order_relaxed);
}

static void think(stepper *steps) {
    const pace *timing = &steps->measured->timing;
    uint64_t nanoseconds = timing->think_ns;
    if (steps->thread->trial.settings->paced)
        nanoseconds += paced_think_ns(&steps->random);
    steps->thought_ns += nanoseconds;
    steps->think_chain = pace_think(timing, nanoseconds, steps->think_chain);
}

/* Returns how many steps it took. A step is a call, or a poll that is not counted as one. */
static unsigned take_steps(stepper *steps, unsigned wanted) {
    unsigned taken = 0;
    while (taken < wanted && edges_passed(steps->measured) == steps->edges) {
        unsigned stride = wanted - taken < steps->stride ? wanted - taken : steps->stride;
        uint64_t before = steps->thread->calls;
        steps->run(steps->thread, stride);
        taken += stride;
        if (steps->thread->calls == before)
            break;
        if (steps->thinks)
            think(steps);
    }
    return taken;
}

typedef struct {
    uint64_t start, last_start, end;
    unsigned untimed_steps;
    uint64_t thought_ns;
    uint64_t calls, empty_calls, effective_updates;
    uint64_t last_calls; /* made by the timed step */
} batch;

static batch run_batch(stepper *steps, unsigned untimed_steps, uint64_t now) {
    workload_thread *thread = steps->thread;
    uint64_t calls = thread->calls, empty = thread->empty_calls,
             updates = thread->effective_updates;
    batch done = {.start = now, .untimed_steps = take_steps(steps, untimed_steps)};
    steps->edges = edges_passed(steps->measured);
    uint64_t before = thread->calls;
    done.last_start = now_nanoseconds();
    steps->run(thread, 1);
    done.end = now_nanoseconds();
    done.last_calls = thread->calls - before;
    done.calls = thread->calls - calls;
    done.empty_calls = thread->empty_calls - empty;
    done.effective_updates = thread->effective_updates - updates;
    done.thought_ns = steps->thought_ns;
    steps->thought_ns = 0;
    return done;
}

static uint64_t less_clock(uint64_t nanoseconds, const pace *timing) {
    return nanoseconds > timing->clock_ns ? nanoseconds - timing->clock_ns : 1;
}

/* When contention sets in, every call of a batch slows down at once, and the timed call shows it.
 * That is no stall. True if the clock must be read again. */
static bool look_for_stalls(stepper *steps, const batch *done, stall_meter *meter) {
    const pace *timing = &steps->measured->timing;
    uint64_t last_ns = less_clock(done->end - done->last_start, timing);
    double step_ns =
        last_ns < STALL_NS && (double)last_ns > steps->step_ns ? (double)last_ns : steps->step_ns;
    uint64_t expected_ns = done->thought_ns + (uint64_t)(step_ns * done->untimed_steps);
    bool judged = stall_meter_note(meter, done->start, done->last_start, expected_ns);
    uint64_t took_ns = done->last_start - done->start;
    if (done->untimed_steps && took_ns > done->thought_ns && took_ns - done->thought_ns < STALL_NS)
        steps->step_ns = (double)(took_ns - done->thought_ns) / done->untimed_steps;
    return stall_meter_note(meter, done->last_start, done->end, timing->clock_ns) || judged;
}

/* Shrinks at once and grows slowly, so that a batch rarely outlasts a stall without holding one. */
static unsigned next_size(unsigned size, uint64_t took, const pace *timing) {
    uint64_t shortest = SHORTEST_BATCH_NS;
    if (shortest < timing->clock_ns * BATCH_PER_CLOCK_READ)
        shortest = timing->clock_ns * BATCH_PER_CLOCK_READ;
    if (took < shortest && size < LONGEST_BATCH)
        return size + size / 4 + 1;
    return took > 2 * shortest ? (unsigned)(size * shortest / took) : size;
}

static void count_batch(const batch *done, bool samples, const pace *timing,
                        worker_figures *figures) {
    figures->calls += done->calls;
    figures->empty_calls += done->empty_calls;
    figures->effective_updates += done->effective_updates;
    figures->ended = done->end;
    if (samples && done->last_calls == 1)
        latency_add(&figures->latency, less_clock(done->end - done->last_start, timing),
                    done->calls);
}

/* What was still under way when the window closed had taken at least that long. */
static void record(const stopwatch *watch, uint64_t start, uint64_t end, uint64_t count) {
    worker_figures *figures = watch->context;
    const window *measured = figures->measured;
    end = end < measured->closes ? end : measured->closes;
    if (end < measured->opens || start > end)
        return;
    uint64_t nanoseconds = less_clock(end - start, &measured->timing);
    latency_add(&figures->latency, nanoseconds, count);
    if (nanoseconds > figures->longest_recorded_ns)
        figures->longest_recorded_ns = nanoseconds;
}

/* The thread that it waits for may need this CPU. */
static uint64_t idle(stepper *steps, stall_meter *meter, uint64_t since) {
    wait_turn(&steps->spins);
    uint64_t now = now_nanoseconds();
    stall_meter_skip(meter, since, now);
    return now;
}

void worker_run(const workload *work, workload_thread *thread, const window *measured,
                worker_figures *figures) {
    const workload_settings *settings = thread->trial.settings;
    stepper steps = {.run = work->run,
                     .thread = thread,
                     .measured = measured,
                     .thinks = measured->timing.think_ns || settings->paced,
                     .random = rng_seeded(~settings->seed, thread->thread)};
    steps.stride = steps.thinks ? 1 : measured->oversubscribed ? OVERSUBSCRIBED_STRIDE : STRIDE;
    thread->watch = (stopwatch){now_nanoseconds, record, measured->begins, figures};
    figures->measured = measured;
    figures->stalls =
        stall_meter_start(measured->opens, measured->closes, thread_usage_now, now_nanoseconds());
    bool counting = false;
    unsigned size = 0;
    for (uint64_t now = now_nanoseconds(); now < measured->closes && !thread->finished;) {
        if (!counting && now >= measured->opens) {
            thread_counters_start(&figures->counters, thread->calls);
            counting = true;
            now = now_nanoseconds();
        }
        /* Batches vary in length, so that samples do not keep step with a workload's pattern. */
        batch done = run_batch(&steps, size + rng_below(&steps.random, size / 2 + 2) * !!size, now);
        if (counting)
            count_batch(&done, !work->timed, &measured->timing, figures);
        now = look_for_stalls(&steps, &done, &figures->stalls) ? now_nanoseconds() : done.end;
        size = next_size(size, done.end - done.start, &measured->timing);
        if (done.calls)
            steps.spins = 0;
        else
            now = idle(&steps, &figures->stalls, now);
        if (done.last_calls && steps.thinks)
            think(&steps);
    }
    if (counting)
        thread_counters_stop(&figures->counters, thread->calls);
}
