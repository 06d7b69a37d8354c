/* The priority queue. In its workloads each thread inserts and polls in turn, so the size stays
 * within `threads` of the initial size. */
#include "refs/priority_queue.h"

#include "types/starter.h"
#include "types/workload.h"

enum {
    USUAL_INITIAL = 1024,
    LONGEST_DELAY = 1 << 20,
    RETRIES = 64, /* misses in a row that show a relaxed queue empty */
};
enum { POLLING, LAST_POLLED }; /* in scratch */

static bool insert(workload_thread *thread, gb_value value) {
    if (!workload_call_as(thread, PRIORITY_INSERT, SHAPE_BOOL_1, value, 0))
        return false;
    tally_add(&thread->added, value);
    return true;
}

static gb_value poll_largest(workload_thread *thread) {
    gb_value value = workload_call_as(thread, PRIORITY_POLL, SHAPE_VALUE_0, 0, 0);
    if (value != GB_NONE)
        tally_add(&thread->taken, value);
    return value;
}

static gb_value any_value(workload_thread *thread) {
    return 1 + rng_next(&thread->random) % GB_MAX_VALUE;
}

/* Time runs downwards from the largest value, since the largest comes first. */
static gb_value later_value(workload_thread *thread) {
    gb_value now = thread->scratch[LAST_POLLED];
    return (now > LONGEST_DELAY ? now : GB_MAX_VALUE) - rng_below(&thread->random, LONGEST_DELAY);
}

static inline void run(workload_thread *thread, unsigned calls,
                       gb_value (*draw)(workload_thread *)) {
    for (unsigned i = 0; i < calls; i++) {
        gb_value result =
            thread->scratch[POLLING] ? poll_largest(thread) : insert(thread, draw(thread));
        if (result && thread->scratch[POLLING])
            thread->scratch[LAST_POLLED] = result;
        thread->scratch[POLLING] ^= result != 0;
        thread->empty_calls += !result;
    }
    thread->calls += calls;
}

static void run_hold(workload_thread *thread, unsigned calls) {
    run(thread, calls, later_value);
}

static void run_uniform(workload_thread *thread, unsigned calls) {
    run(thread, calls, any_value);
}

/* A refused value is tallied too: an idle object below its capacity has no reason to refuse. */
static void fill(workload_thread *first, gb_value (*draw)(workload_thread *)) {
    for (uint64_t i = 0; i < first->trial.settings->initial; i++) {
        gb_value value = draw(first);
        if (!insert(first, value))
            tally_add(&first->added, value);
    }
}

static void prefill_hold(workload_thread *first) {
    fill(first, later_value);
}

static void prefill_uniform(workload_thread *first) {
    fill(first, any_value);
}

/* Stops one value past what should be there. Returns how many were larger than the one before. */
static uint64_t drain(workload_thread *first) {
    int64_t held = workload_held(first), least = workload_may_wait(first, PRIORITY_POLL);
    uint64_t rises = 0;
    gb_value before = GB_MAX_VALUE;
    for (unsigned misses = 0; held >= least && misses < RETRIES; misses++) {
        gb_value value = poll_largest(first);
        if (value == GB_NONE)
            continue;
        rises += value > before;
        before = value;
        held--;
        misses = 0;
    }
    return rises;
}

/* The order is reported and not demanded, so that relaxed queues can be measured too. */
static bool verify(workload_thread *threads, workload_statistic *observed, failure *why) {
    int64_t held = workload_held(threads);
    uint64_t rises = drain(threads);
    if (held > 0)
        *observed = (workload_statistic){"misordered_share", (double)rises / (double)held};
    if (!insert(threads, 1))
        return fail_with(why, "it refused a value while idle and empty");
    drain(threads);
    return workload_tallies_agree(threads, "values", why);
}

static void defaults(workload_settings *settings) {
    settings->initial = USUAL_INITIAL;
}

/* Below the bound there is room for a value of every thread, so no insert waits for ever. */
static bool fit(workload_settings *settings, const object *target, failure *why) {
    const call_limits *limits = &settings->limits;
    unsigned threads = settings->config.threads;
    for (unsigned index = PRIORITY_INSERT; index <= PRIORITY_POLL && threads > 1; index++)
        if (limits->group[index])
            return fail_with(why, "%s allows one caller", target->type->methods[index].name);
    if (limits->bound && limits->bound < threads)
        return fail_with(why, "its bound has no room for a value of every thread");
    if (limits->bound && settings->initial > limits->bound - threads)
        settings->initial = limits->bound - threads;
    return true;
}

#define IN_TURN .standard = true, .fit = fit, .defaults = defaults, .verify = verify

static const workload hold = {
    .name = "hold",
    .summary = "poll a value, then insert one a random step below it, as an event queue does",
    .prefill = prefill_hold,
    .run = run_hold,
    IN_TURN,
};

static const workload uniform = {
    .name = "uniform",
    .summary = "insert a random value, then poll; most new values soon go to the front",
    .prefill = prefill_uniform,
    .run = run_uniform,
    IN_TURN,
};

static const starter priority_queue_starter = {
    .fields = "size_t count; /* the values are in rising order */",
    .slots = "config->capacity",
    .bodies = {[PRIORITY_INSERT] = "if (o->count < o->size) {\n    size_t place = o->count++;\n"
                                   "    for (; place > 0 && o->slots[place - 1] > value; place--)\n"
                                   "        o->slots[place] = o->slots[place - 1];\n"
                                   "    o->slots[place] = value;\n    result = true;\n}",
               [PRIORITY_POLL] = "if (o->count > 0)\n    result = o->slots[--o->count];"},
};

static object_type priority_queue_type = {
    .name = "priority-queue",
    .reference = &sequential_priority_queue,
    .methods =
        {
            [PRIORITY_INSERT] = {METHOD(gb_priority_queue, insert, EFFECT_ADDS, RESULT_BOOL),
                                 .weak_spellings = "add push offer",
                                 .arguments = {ARGUMENT_FRESH_VALUE}},
            [PRIORITY_POLL] = {METHOD(gb_priority_queue, poll, EFFECT_TAKES, RESULT_VALUE),
                               .weak_spellings = "pop remove"},
            [PRIORITY_PEEK] = {METHOD(gb_priority_queue, peek, EFFECT_READS, RESULT_VALUE),
                               .weak_spellings = "top", .optional = true},
        },
    .observer = "poll",
    .ranks_values = true,
    .workloads = (const workload *const[]){&hold, &uniform, NULL},
    .starter = &priority_queue_starter,
    .monitor = MONITOR_PRIORITY_QUEUE,
    .failures_change_nothing = true,
    .spellings = "priorityqueue",
    DESCRIBED_BY(gb_priority_queue),
};
REGISTER_TYPE(priority_queue_type);
