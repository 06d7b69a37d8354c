#include "refs/flag.h"
#include "types/starter.h"
#include "types/totals.h"

static void flip(workload_thread *thread) {
    workload_call(thread, FLAG_FLIP, 0, 0);
    thread->added.count++;
}

static void run_flips(workload_thread *thread, unsigned calls) {
    for (unsigned i = 0; i < calls; i++)
        flip(thread);
    thread->calls += calls;
}

static void run_mix(workload_thread *thread, unsigned calls) {
    for (unsigned i = 0; i < calls; i++) {
        if (rng_below(&thread->random, 100) < thread->trial.settings->update_percent)
            flip(thread);
        else
            workload_call(thread, FLAG_READ, 0, 0);
    }
    thread->calls += calls;
}

/* Parity is all that a flag conserves, so one trial misses lost flips half of the time. */
static bool verify(workload_thread *threads, workload_statistic *observed, failure *why) {
    (void)observed;
    uint64_t flips = total_added(threads);
    gb_value flag = workload_call(threads, FLAG_READ, 0, 0);
    if (flag != flips % 2)
        return fail_with(why, "the flag is %s after %" PRIu64 " flips", flag ? "true" : "false",
                         flips);
    flip(threads);
    return workload_call(threads, FLAG_READ, 0, 0) != flag ||
           fail_with(why, "one more flip left the flag as it was");
}

static const workload flips = {
    .name = "flips",
    .summary = "every call flips",
    .run = run_flips,
    .verify = verify,
};

static const workload mix = {
    .name = "mix",
    .summary = "reads, with flips at the update percentage",
    .run = run_mix,
    .verify = verify,
};

static const starter flag_starter = {
    .fields = "bool flag;",
    .bodies = {[FLAG_FLIP] = "o->flag = !o->flag;", [FLAG_READ] = "result = o->flag;"},
};

static object_type flag_type = {
    .name = "flag",
    .reference = &sequential_flag,
    .methods =
        {
            [FLAG_FLIP] = {METHOD(gb_flag, flip, EFFECT_UPDATES, RESULT_NOTHING)},
            [FLAG_READ] = {METHOD(gb_flag, read, EFFECT_READS, RESULT_BOOL)},
        },
    .observer = "read",
    .workloads = (const workload *const[]){&flips, &mix, NULL},
    .starter = &flag_starter,
    DESCRIBED_BY(gb_flag),
};
REGISTER_TYPE(flag_type);
