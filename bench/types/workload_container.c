/* The workloads of stacks and queues.
 *
 * Each thread, or each producer with its consumer, has an equal share of the capacity and keeps its
 * own adds minus takes within it. That bounds what the object holds with no shared counter,
 * whatever order it keeps. A take that may wait is made only against an add that has returned, and
 * an add that may wait only by a thread that holds less than its share of the bound. */
#include "types/workload_container.h"

#include <stdatomic.h>

#include "types/workload_container_calls.h"
#include "types/workload_notices.h"
#include "types/workload_stream.h"

enum { LONGEST_WALK = 128, LONGEST_NOTICE = 64, MOST_FILLED = 1 << 22 };
enum { BALANCE, PARTNER_COUNT }; /* in scratch */

/* Makes one call, and returns what it did to the number of values held. */
HOT int step(workload_thread *thread, bool locked, bool adding) {
    if (__builtin_expect(adding ? add(thread, locked) : take(thread, locked) != GB_NONE, true))
        return adding ? 1 : -1;
    thread->empty_calls++;
    return 0;
}

/* One place stays free for the marker that verify adds. */
static uint64_t share_of_room(const workload_settings *settings) {
    return (settings->config.capacity - settings->initial - 1) / settings->config.threads;
}

/* How many more values prefill adds and takes back. An array that the initial values just fill must
 * grow then, and not while it is measured; a bounded object is filled to its bound. */
static uint64_t prefill_excess(const workload_settings *settings) {
    if (settings->verifier != 0)
        return 0;
    uint64_t bound = settings->limits.bound;
    if (bound)
        return bound <= MOST_FILLED ? bound - settings->initial : 0;
    return settings->initial ? share_of_room(settings) * settings->config.threads : 0;
}

/* A refused value is tallied too: an idle object below its capacity has no reason to refuse. */
static void prefill(workload_thread *first) {
    const workload_settings *settings = first->trial.settings;
    bool locked = workload_is_locked(first);
    for (uint64_t i = 0; i < settings->initial; i++)
        if (!add(first, locked))
            tally_add(&first->added, workload_fresh_value(first));
    uint64_t extra = 0;
    while (extra < prefill_excess(settings) && add(first, locked))
        extra++;
    for (uint64_t tries = extra * DRAIN_RETRIES; extra > 0 && tries > 0; tries--)
        extra -= take(first, locked) != GB_NONE;
}

HOT void pairs_loop(workload_thread *thread, bool locked, unsigned calls) {
    int64_t balance = (int64_t)thread->scratch[BALANCE];
    thread->calls += calls;
    while (calls > 0) {
        if (__builtin_expect(balance == 0, true)) {
            balance = step(thread, locked, true);
            if (--calls == 0 || balance == 0)
                continue;
        }
        balance += step(thread, locked, false);
        calls--;
    }
    thread->scratch[BALANCE] = (uint64_t)balance;
}

static void run_pairs(workload_thread *thread, unsigned calls) {
    if (workload_is_locked(thread))
        pairs_loop(thread, true, calls);
    else
        pairs_loop(thread, false, calls);
}

/* The upper wall lets an add find a bounded object full, unless it would wait. */
static int64_t upper_wall(const workload_thread *thread) {
    const workload_settings *settings = thread->trial.settings;
    uint64_t bound = settings->limits.bound, share = share_of_room(settings);
    if (!bound)
        return share < LONGEST_WALK ? (int64_t)share : LONGEST_WALK;
    if (!workload_may_wait(thread, ADD))
        return (int64_t)bound + 1;
    share = (bound - settings->initial) / settings->config.threads;
    return share ? (int64_t)share : 1;
}

/* A random walk between two walls. The lower lets a take find nothing, unless it would wait. */
static void run_mix(workload_thread *thread, unsigned calls) {
    const workload_settings *settings = thread->trial.settings;
    const uint32_t *weights = settings->mix.weights;
    bool locked = workload_is_locked(thread);
    uint64_t weight = (uint64_t)weights[ADD] + weights[TAKE];
    uint64_t takes_below = weight ? ((uint64_t)weights[TAKE] << 32) / weight : (uint64_t)1 << 31;
    int64_t most = upper_wall(thread), least = container_may_wait(thread) ? 0 : -1;
    int64_t balance = (int64_t)thread->scratch[BALANCE];
    for (unsigned i = 0; i < calls; i++) {
        bool heads = rng_next(&thread->random) >> 32 >= takes_below;
        balance += step(thread, locked, balance == least || (heads && balance < most));
    }
    thread->scratch[BALANCE] = (uint64_t)balance;
    thread->calls += calls;
}

/* Another thread may be waiting for the room. */
static void take_own_values_back(workload_thread *thread) {
    if (!workload_may_wait(thread, ADD))
        return;
    int64_t balance = (int64_t)thread->scratch[BALANCE];
    for (unsigned misses = 0; balance > 0 && misses < DRAIN_RETRIES;) {
        bool found = take(thread, workload_is_locked(thread)) != GB_NONE;
        balance -= found;
        misses = found ? 0 : misses + 1;
    }
}

/* A consumer takes only as many values as its producer has announced. Left to poll, it would make
 * the object with the fastest empty take the winner, however few values got through. Notices come
 * at least twice a window, so the two never both wait. */
static void run_partner(workload_thread *thread, unsigned calls, bool producing) {
    bool locked = workload_is_locked(thread);
    notice *notices = thread->trial.shared;
    uint64_t share = share_of_room(thread->trial.settings);
    uint64_t lead = producing ? 2 * share : 0;
    uint64_t notice_mask = share < LONGEST_NOTICE ? 0 : LONGEST_NOTICE - 1;
    uint64_t *moved = &thread->scratch[BALANCE], *partner = &thread->scratch[PARTNER_COUNT];
    for (unsigned i = 0; i < calls; i++) {
        if (*moved == *partner + lead) {
            /* Acquire: pairs with the release below, so the calls it counts have returned. */
            *partner =
                atomic_load_explicit(&notices[thread->thread ^ 1].count, memory_order_acquire);
            if (*moved == *partner + lead)
                return;
        }
        thread->calls++;
        if (step(thread, locked, producing) && !(++*moved & notice_mask))
            atomic_store_explicit(&notices[thread->thread].count, *moved, memory_order_release);
    }
}

/* Partners cannot keep to a single_caller, and their notices would do a bounded object's work. */
static bool needs_stream(const workload_settings *settings) {
    const call_limits *limits = &settings->limits;
    return limits->bound || limits->group[ADD] || limits->group[TAKE];
}

static void finish_producer_consumer(workload_thread *thread) {
    if (needs_stream(thread->trial.settings))
        stream_finish(thread);
}

static void run_producer_consumer(workload_thread *thread, unsigned calls) {
    if (needs_stream(thread->trial.settings))
        stream_run(thread, calls);
    else if ((thread->thread ^ 1) < thread->trial.settings->config.threads)
        run_partner(thread, calls, thread->thread % 2 == 0);
    else
        run_pairs(thread, calls);
}

/* Stops one value past what should be there. A relaxed object may miss a value at first. */
static void drain(workload_thread *first) {
    int64_t held = workload_held(first);
    for (unsigned misses = 0; held >= 0 && misses < DRAIN_RETRIES;) {
        bool found = take(first, workload_is_locked(first)) != GB_NONE;
        held -= found;
        misses = found ? 0 : misses + 1;
    }
}

/* No take can wait while the marker is inside, and an idle queue gives it back last. */
static void drain_to_marker(workload_thread *first, gb_value marker) {
    for (int64_t held = workload_held(first); held > 0; held--) {
        gb_value value = workload_call(first, TAKE, 0, 0);
        if (value != GB_NONE)
            tally_add(&first->taken, value);
        if (value == marker)
            return;
    }
}

static bool verify(workload_thread *threads, workload_statistic *observed, failure *why) {
    if (needs_stream(threads->trial.settings))
        return stream_verify(threads, observed, why);
    gb_value marker = END_MARKER;
    bool may_wait = workload_may_wait(threads, TAKE);
    if (!may_wait)
        drain(threads);
    if (!workload_call(threads, ADD, marker, 0))
        return fail_with(why, "it refused a value while idle and below its capacity");
    tally_add(&threads->added, marker);
    if (may_wait)
        drain_to_marker(threads, marker);
    else
        drain(threads);
    return workload_tallies_agree(threads, "values", why);
}

static void keep_below_bound(workload_settings *settings) {
    if (settings->limits.bound && settings->initial >= settings->limits.bound)
        settings->initial = settings->limits.bound - 1;
}

static bool fit_both_ends(workload_settings *settings, const object *target, failure *why) {
    keep_below_bound(settings);
    for (unsigned index = ADD; index <= TAKE && settings->config.threads > 1; index++)
        if (settings->limits.group[index])
            return fail_with(why, "every thread would call %s, which allows one caller",
                             target->type->methods[index].name);
    return true;
}

static bool fit_mix(workload_settings *settings, const object *target, failure *why) {
    for (unsigned index = TAKE + 1; index < MAX_METHODS; index++)
        if (settings->mix.weights[index])
            return fail_with(why, "its mix does not call %s", target->type->methods[index].name);
    return fit_both_ends(settings, target, why);
}

static bool fit_producer_consumer(workload_settings *settings, const object *target, failure *why) {
    keep_below_bound(settings);
    return stream_fit(settings, target, why);
}

const workload container_pairs = {
    .name = "pairs",
    .summary = "each thread adds a value, then takes one",
    .prefill = prefill,
    .fit = fit_both_ends,
    .run = run_pairs,
    .finish = take_own_values_back,
    .verify = verify,
};

const workload container_mix = {
    .name = "mix",
    .summary = "each call adds or takes at random",
    .prefill = prefill,
    .weighted = true,
    .fit = fit_mix,
    .run = run_mix,
    .finish = take_own_values_back,
    .verify = verify,
};

const workload container_producer_consumer = {
    .name = "producer-consumer",
    .summary = "half of the threads add and half take",
    .fewest_threads = 2,
    .standard = true,
    .fit = fit_producer_consumer,
    .prepare = notices_create,
    .prefill = prefill,
    .run = run_producer_consumer,
    .finish = finish_producer_consumer,
    .verify = verify,
};

const workload *const container_workloads[] = {
    &container_pairs, &container_mix, &container_producer_consumer, &ping_pong, &open_loop, NULL};
