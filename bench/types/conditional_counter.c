#include "refs/conditional_counter.h"

#include <stdatomic.h>

#include "types/starter.h"
#include "types/totals.h"

enum { CALLS_PER_TOGGLE = 256 };

/* scratch: increments made while the flag was surely set, and while it may have been changing. */
enum { COUNTED, DOUBTFUL, SINCE_TOGGLE };

/* Thread 0 advances the phase before and after each set_flag, so it cycles through these. */
enum { PHASE_SET, PHASE_CLEARING, PHASE_CLEAR, PHASE_SETTING, PHASE_COUNT };

static void set_flag(workload_thread *thread) {
    workload_call(thread, CONDITIONAL_SET_FLAG, 1, 0);
}

static void run_increments(workload_thread *thread, unsigned calls) {
    for (unsigned i = 0; i < calls; i++)
        workload_call(thread, CONDITIONAL_CINC, 0, 0);
    thread->scratch[COUNTED] += calls;
    thread->calls += calls;
}

static void toggle(workload_thread *thread, atomic_uint_fast64_t *phase) {
    bool was_clear = atomic_fetch_add(phase, 1) % PHASE_COUNT == PHASE_CLEAR;
    workload_call(thread, CONDITIONAL_SET_FLAG, was_clear, 0);
    atomic_fetch_add(phase, 1);
    thread->scratch[SINCE_TOGGLE] = 0;
}

static void increment(workload_thread *thread, atomic_uint_fast64_t *phase) {
    uint64_t before = atomic_load(phase);
    workload_call(thread, CONDITIONAL_CINC, 0, 0);
    bool steady = atomic_load(phase) == before;
    if (steady && before % PHASE_COUNT == PHASE_SET)
        thread->scratch[COUNTED]++;
    else if (steady && before % PHASE_COUNT == PHASE_CLEAR)
        thread->empty_calls++;
    else
        thread->scratch[DOUBTFUL]++;
}

static void run_toggle(workload_thread *thread, unsigned calls) {
    for (unsigned i = 0; i < calls; i++) {
        if (thread->thread == 0 && ++thread->scratch[SINCE_TOGGLE] == CALLS_PER_TOGGLE)
            toggle(thread, thread->trial.shared);
        else
            increment(thread, thread->trial.shared);
    }
    thread->calls += calls;
}

static bool verify(workload_thread *threads, workload_statistic *observed, failure *why) {
    (void)observed;
    uint64_t least = total_scratch(threads, COUNTED);
    uint64_t most = least + total_scratch(threads, DOUBTFUL);
    gb_value count = workload_call(threads, CONDITIONAL_GET, 0, 0);
    if (count < least || count > most)
        return fail_with(why, "the count is %" PRIu64 ", but the calls add %" PRIu64 " to %" PRIu64,
                         count, least, most);
    workload_call(threads, CONDITIONAL_SET_FLAG, 0, 0);
    workload_call(threads, CONDITIONAL_CINC, 0, 0);
    return workload_call(threads, CONDITIONAL_GET, 0, 0) == count ||
           fail_with(why, "it counted while the flag was clear");
}

static const workload increments = {
    .name = "increments",
    .summary = "every call is a cinc, with the flag set",
    .prefill = set_flag,
    .run = run_increments,
    .verify = verify,
};

static const workload toggling = {
    .name = "toggle",
    .summary = "cinc, while the first thread toggles the flag now and then",
    .shared_bytes = sizeof(atomic_uint_fast64_t),
    .prefill = set_flag,
    .run = run_toggle,
    .verify = verify,
};

static const starter conditional_counter_starter = {
    .fields = "gb_value count, flag;",
    .bodies = {[CONDITIONAL_CINC] = "o->count += o->flag;",
               [CONDITIONAL_SET_FLAG] = "o->flag = bit;",
               [CONDITIONAL_GET] = "result = o->count;"},
};

static object_type conditional_counter_type = {
    .name = "conditional-counter",
    .reference = &sequential_conditional_counter,
    .methods =
        {
            [CONDITIONAL_CINC] = {METHOD(gb_conditional_counter, cinc, EFFECT_UPDATES,
                                         RESULT_NOTHING)},
            [CONDITIONAL_SET_FLAG] = {METHOD(gb_conditional_counter, set_flag, EFFECT_UPDATES,
                                             RESULT_NOTHING),
                                      .arguments = {ARGUMENT_BIT}},
            [CONDITIONAL_GET] = {METHOD(gb_conditional_counter, get, EFFECT_READS, RESULT_NUMBER)},
        },
    .observer = "get",
    .workloads = (const workload *const[]){&increments, &toggling, NULL},
    .starter = &conditional_counter_starter,
    DESCRIBED_BY(gb_conditional_counter),
};
REGISTER_TYPE(conditional_counter_type);
