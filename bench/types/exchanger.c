#include "refs/exchanger.h"
#include "types/starter.h"
#include "types/totals.h"

/* scratch */
enum { SWAPS, SWAPS_WITH_SELF, UNPAIRED };

static void exchange(workload_thread *thread) {
    gb_value given = workload_fresh_value(thread);
    gb_value got = workload_call(thread, EXCHANGER_EXCHANGE, given, 0);
    thread->added.count++;
    if (got == GB_NONE) {
        thread->empty_calls++;
        return;
    }
    thread->scratch[SWAPS]++;
    thread->scratch[SWAPS_WITH_SELF] += value_is_own(thread, got);
    /* The twin of this call adds the opposite. */
    thread->scratch[UNPAIRED] += hash_step(given, got) - hash_step(got, given);
}

static void run(workload_thread *thread, unsigned calls) {
    for (unsigned i = 0; i < calls; i++)
        exchange(thread);
    thread->calls += calls;
}

static bool verify(workload_thread *threads, workload_statistic *observed, failure *why) {
    uint64_t with_self = total_scratch(threads, SWAPS_WITH_SELF);
    if (with_self)
        return fail_with(why, "%" PRIu64 " exchanges returned their own thread's value", with_self);
    if (total_scratch(threads, UNPAIRED))
        return fail_with(why, "the %" PRIu64 " exchanges that succeeded do not pair up",
                         total_scratch(threads, SWAPS));
    observe_rate(threads, "exchange_rate", SWAPS, observed);
    return true;
}

static const workload exchanges = {
    .name = "exchanges",
    .summary = "every call offers a new value; one that meets nobody counts as empty",
    .run = run,
    .verify = verify,
};

static const starter exchanger_starter = {
    .fields = "gb_value offer, answer;",
    .bodies = {[EXCHANGER_EXCHANGE] =
                   "if (o->offer == GB_NONE) {\n    o->offer = value;\n"
                   "    pthread_mutex_unlock(&o->mutex);\n"
                   "    gb_pause(100); /* time for a partner to answer */\n"
                   "    pthread_mutex_lock(&o->mutex);\n    result = o->answer;\n"
                   "    o->offer = o->answer = GB_NONE;\n} else if (o->answer == GB_NONE) {\n"
                   "    o->answer = value;\n    result = o->offer;\n}"},
};

static object_type exchanger_type = {
    .name = "exchanger",
    .reference = &sequential_exchanger,
    .condition = "concurrency-aware",
    .methods = {[EXCHANGER_EXCHANGE] = {METHOD(gb_exchanger, exchange, EFFECT_UPDATES,
                                               RESULT_VALUE),
                                        .arguments = {ARGUMENT_FRESH_VALUE}}},
    .workloads = (const workload *const[]){&exchanges, NULL},
    .own_conditions = "concurrency-aware",
    .starter = &exchanger_starter,
    DESCRIBED_BY(gb_exchanger),
};
REGISTER_TYPE(exchanger_type);
