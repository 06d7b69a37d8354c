/* The work-stealing deque. In its workloads thread 0 is the owner and the others are thieves. A
 * steal that finds nothing is not counted as a call, or the deque that gives up fastest would win.
 */
#include "refs/deque.h"

#include <limits.h>

#include "types/starter.h"
#include "types/workload_notices.h"

enum { LONGEST_BURST = 32, RETRIES = 64 /* misses in a row that show a relaxed deque empty */ };
enum { PUSHES_LEFT }; /* in scratch */

static bool push(workload_thread *owner) {
    gb_value value = workload_fresh_value(owner);
    if (!workload_call_as(owner, DEQUE_PUSH, SHAPE_BOOL_1, value, 0))
        return false;
    tally_add(&owner->added, value);
    return true;
}

static bool take(workload_thread *thread, unsigned method_index) {
    gb_value value = workload_call_as(thread, method_index, SHAPE_VALUE_0, 0, 0);
    if (value != GB_NONE)
        tally_add(&thread->taken, value);
    return value != GB_NONE;
}

static void run_thief(workload_thread *thief, unsigned polls) {
    for (; polls > 0; polls--)
        thief->calls += take(thief, DEQUE_STEAL);
}

/* Pops until it is empty, and then pushes a burst. */
static void run_fork_join(workload_thread *thread, unsigned calls) {
    if (thread->thread != 0) {
        run_thief(thread, calls);
        return;
    }
    uint64_t *pushes_left = &thread->scratch[PUSHES_LEFT];
    for (unsigned i = 0; i < calls; i++) {
        bool pushing = *pushes_left > 0;
        if (pushing ? push(thread) : take(thread, DEQUE_POP)) {
            *pushes_left -= pushing;
            continue;
        }
        thread->empty_calls++;
        *pushes_left = pushing ? 0 : 1 + rng_below(&thread->random, LONGEST_BURST);
    }
    thread->calls += calls;
}

static void run_handing_out(workload_thread *thread, unsigned polls) {
    if (thread->thread != 0) {
        run_thief(thread, polls);
        credit_return(thread);
        return;
    }
    for (; polls > 0 && credit_allows_add(thread); polls--)
        thread->calls += push(thread);
}

static bool fit(workload_settings *settings, const object *target, failure *why) {
    (void)target;
    const uint8_t *group = settings->limits.group;
    unsigned most_threads =
        !group[DEQUE_STEAL] ? UINT_MAX
        : group[DEQUE_STEAL] == group[DEQUE_PUSH] || group[DEQUE_STEAL] == group[DEQUE_POP] ? 1
                                                                                            : 2;
    settings->initial = 0;
    if (settings->limits.waiting)
        return fail_with(why, "its calls must not wait");
    if (group[DEQUE_PUSH] && group[DEQUE_POP] && group[DEQUE_PUSH] != group[DEQUE_POP])
        return fail_with(why, "its owner must call both push and pop");
    return settings->config.threads <= most_threads || fail_with(why, "steal allows one caller");
}

/* Stops one value past what should be there. */
static void drain(workload_thread *owner) {
    int64_t held = workload_held(owner);
    for (unsigned misses = 0; held >= 0 && misses < RETRIES;) {
        bool found = take(owner, DEQUE_POP);
        held -= found;
        misses = found ? 0 : misses + 1;
    }
}

static bool verify(workload_thread *threads, workload_statistic *observed, failure *why) {
    uint64_t stolen = 0;
    for (unsigned i = 1; i < threads->trial.settings->config.threads; i++)
        stolen += threads[i].taken.count;
    if (threads->added.count)
        *observed =
            (workload_statistic){"stolen_share", (double)stolen / (double)threads->added.count};
    drain(threads);
    if (!push(threads))
        return fail_with(why, "it refused a value while idle and empty");
    drain(threads);
    return workload_tallies_agree(threads, "values", why);
}

static const workload fork_join = {
    .name = "fork-join",
    .summary = "the owner pushes a burst and pops until it is empty; the others steal",
    .standard = true,
    .fit = fit,
    .run = run_fork_join,
    .verify = verify,
};

static const workload handing_out = {
    .name = "handing-out",
    .summary = "the owner only pushes, and the others steal",
    .fewest_threads = 2,
    .standard = true,
    .fit = fit,
    .prepare = notices_create,
    .run = run_handing_out,
    .verify = verify,
};

static const starter deque_starter = {
    .fields = "size_t top, bottom;",
    .slots = "config->capacity",
    .bodies = {[DEQUE_PUSH] = "if (o->bottom - o->top < o->size) {\n"
                              "    o->slots[o->bottom++ % o->size] = value;\n    result = true;\n}",
               [DEQUE_POP] =
                   "if (o->top != o->bottom)\n    result = o->slots[--o->bottom % o->size];",
               [DEQUE_STEAL] =
                   "if (o->top != o->bottom)\n    result = o->slots[o->top++ % o->size];"},
};

static object_type deque_type = {
    .name = "deque",
    .reference = &sequential_deque,
    .methods =
        {
            [DEQUE_PUSH] = {METHOD(gb_deque, push, EFFECT_ADDS, RESULT_BOOL),
                            .weak_spellings = "put", .arguments = {ARGUMENT_FRESH_VALUE}},
            [DEQUE_POP] = {METHOD(gb_deque, pop, EFFECT_TAKES, RESULT_VALUE),
                           .weak_spellings = "take"},
            [DEQUE_STEAL] = {METHOD(gb_deque, steal, EFFECT_TAKES, RESULT_VALUE)},
        },
    .observer = "steal",
    .single_caller = "push,pop",
    .workloads = (const workload *const[]){&fork_join, &handing_out, NULL},
    .starter = &deque_starter,
    .monitor = MONITOR_DEQUE,
    .failures_change_nothing = true,
    DESCRIBED_BY(gb_deque),
};
REGISTER_TYPE(deque_type);
