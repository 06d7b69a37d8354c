/* Both sides poll the object. A poll that moves no value is not counted as a call, or the object
 * that gives up fastest would win.
 *
 * Where a call may wait, consumers go on taking after the window until each has had an end marker,
 * which thread 0 adds once every producer has stopped. So nobody is left waiting.
 *
 * In the open loop, a value's number gives the time at which it was due. Latency runs from then,
 * so an object that holds up its producer is charged for every value that queued behind. */
#include "types/workload_stream.h"

#include "refs/locks/wait.h"
#include "types/workload_container_calls.h"
#include "types/workload_notices.h"

enum { HAS_MARKER }; /* in scratch */
enum { UNSENT_SLICES = 1024 };

/* Thread 0 always produces and thread 1 always consumes. */
static bool produces(const workload_settings *settings, unsigned thread) {
    if (settings->limits.group[ADD])
        return thread == 0;
    return settings->limits.group[TAKE] ? thread != 1 : thread % 2 == 0;
}

static unsigned producer_count(const workload_settings *settings) {
    unsigned threads = settings->config.threads;
    if (settings->limits.group[ADD])
        return 1;
    return settings->limits.group[TAKE] ? threads - 1 : (threads + 1) / 2;
}

bool stream_fit(workload_settings *settings, const object *target, failure *why) {
    const uint8_t *group = settings->limits.group;
    const method *methods = target->type->methods;
    if (group[ADD] && group[ADD] == group[TAKE])
        return fail_with(why, "one thread must make all calls of both %s and %s", methods[ADD].name,
                         methods[TAKE].name);
    if (group[ADD] && group[TAKE] && settings->config.threads > 2)
        return fail_with(why, "%s and %s allow one caller each", methods[ADD].name,
                         methods[TAKE].name);
    settings->verifier = group[TAKE] ? 1 : 0;
    return true;
}

/* Between the times at which two values with consecutive numbers are due. */
static double value_spacing(const workload_settings *settings) {
    return 1e9 * producer_count(settings) / settings->config.threads / (double)settings->rate;
}

static uint64_t due_time(const workload_thread *thread, double spacing, gb_value value) {
    return thread->watch.origin + (uint64_t)((double)(value - 1) * spacing);
}

/* `spacing` is 0 if there is no schedule. */
HOT void produce(workload_thread *thread, unsigned polls, bool locked, double spacing) {
    bool bounded = thread->trial.settings->limits.bound;
    for (uint64_t now = 0; polls > 0; polls--) {
        uint64_t due = spacing > 0 ? due_time(thread, spacing, workload_fresh_value(thread)) : 0;
        if (now < due && (now = thread->watch.now()) < due)
            continue;
        if (!bounded && !credit_allows_add(thread))
            return;
        thread->calls += add(thread, locked);
    }
}

/* Returns whether it found a value. */
HOT bool consume_one(workload_thread *thread, bool locked, double spacing) {
    gb_value value = take(thread, locked);
    if (value == END_MARKER)
        thread->scratch[HAS_MARKER] = true;
    else if (spacing > 0 && value != GB_NONE)
        thread->watch.record(&thread->watch, due_time(thread, spacing, value), thread->watch.now(),
                             1);
    return value != GB_NONE;
}

HOT void play(workload_thread *thread, unsigned polls, bool locked, double spacing) {
    if (produces(thread->trial.settings, thread->thread)) {
        produce(thread, polls, locked, spacing);
        return;
    }
    for (; polls > 0 && !thread->scratch[HAS_MARKER]; polls--)
        thread->calls += consume_one(thread, locked, spacing);
    if (!thread->trial.settings->limits.bound)
        credit_return(thread);
}

void stream_run(workload_thread *thread, unsigned calls) {
    if (workload_is_locked(thread))
        play(thread, calls, true, 0);
    else
        play(thread, calls, false, 0);
}

static double spacing_if_scheduled(const workload_thread *thread) {
    return thread->trial.settings->rate ? value_spacing(thread->trial.settings) : 0;
}

static void add_end_markers(workload_thread *first) {
    const workload_settings *settings = first->trial.settings;
    for (unsigned i = 0; i < settings->config.threads; i++)
        if (produces(settings, i))
            notices_await_stop(first, i);
    unsigned spins = 0;
    for (unsigned i = producer_count(settings); i < settings->config.threads; i++)
        while (!add_to(first, first->trial.self, workload_is_locked(first), END_MARKER))
            wait_turn(&spins);
}

void stream_finish(workload_thread *thread) {
    if (!container_may_wait(thread))
        return;
    notices_stop(thread);
    if (thread->thread == 0)
        add_end_markers(thread);
    if (produces(thread->trial.settings, thread->thread))
        return;
    for (unsigned spins = 0; !thread->scratch[HAS_MARKER];)
        if (!consume_one(thread, workload_is_locked(thread), spacing_if_scheduled(thread)))
            wait_turn(&spins);
}

/* A take that cannot wait goes one past what should be there, to find an invented value. */
static void drain(workload_thread *threads, workload_thread *taker) {
    int64_t least = workload_may_wait(taker, TAKE) ? 1 : 0, held = workload_held(threads);
    for (unsigned misses = 0; held >= least && misses < DRAIN_RETRIES;) {
        bool found = consume_one(taker, workload_is_locked(taker), spacing_if_scheduled(taker));
        held -= found;
        misses = found ? 0 : misses + 1;
    }
}

bool stream_verify(workload_thread *threads, workload_statistic *observed, failure *why) {
    (void)observed;
    const workload_settings *settings = threads->trial.settings;
    workload_thread *taker = &threads[settings->verifier];
    drain(threads, taker);
    if (!workload_tallies_agree(threads, "values", why))
        return false;
    if (settings->verifier != 0 && settings->limits.group[ADD])
        return true;
    if (!add_to(taker, taker->trial.self, workload_is_locked(taker), END_MARKER))
        return fail_with(why, "it refused a value while idle and empty");
    drain(threads, taker);
    return workload_tallies_agree(threads, "values", why);
}

static void run_on_schedule(workload_thread *thread, unsigned calls) {
    play(thread, calls, workload_is_locked(thread), value_spacing(thread->trial.settings));
}

/* Values that fell due and were never added have waited too, until now at the least. */
static void record_unsent(const workload_thread *producer) {
    const stopwatch *watch = &producer->watch;
    double spacing = value_spacing(producer->trial.settings);
    double interval = spacing * producer->trial.settings->config.threads;
    uint64_t now = watch->now(),
             first = due_time(producer, spacing, workload_fresh_value(producer));
    uint64_t unsent = now > first ? (uint64_t)((double)(now - first) / interval) : 0;
    for (uint64_t done = 0, slice = unsent / UNSENT_SLICES + 1; done < unsent; done += slice)
        watch->record(watch, first + (uint64_t)((double)done * interval), now,
                      slice < unsent - done ? slice : unsent - done);
}

static void finish_schedule(workload_thread *thread) {
    if (produces(thread->trial.settings, thread->thread))
        record_unsent(thread);
    stream_finish(thread);
}

static bool fit_schedule(workload_settings *settings, const object *target, failure *why) {
    settings->initial = 0;
    return stream_fit(settings, target, why);
}

const workload open_loop = {
    .name = "open-loop",
    .summary = "adds arrive on a schedule (--rate) and consumers poll",
    .fewest_threads = 2,
    .standard = true,
    .scheduled = true,
    .timed = true,
    .fit = fit_schedule,
    .prepare = notices_create,
    .run = run_on_schedule,
    .finish = finish_schedule,
    .verify = stream_verify,
};
