#include "refs/flip2.h"
#include "types/starter.h"
#include "types/totals.h"

/* scratch */
enum { SUM, DISTURBED, ABOVE_TWO };

static void run(workload_thread *thread, unsigned calls) {
    for (unsigned i = 0; i < calls; i++) {
        gb_value result = workload_call(thread, FLIP2_FLIP2, 0, 0);
        thread->scratch[SUM] += result;
        thread->scratch[DISTURBED] += result != 1;
        thread->scratch[ABOVE_TWO] += result > 2;
    }
    thread->added.count += calls;
    thread->calls += calls;
}

/* The flips find 0, 1, 0, 1 and so on, whoever makes them, so n calls sum to n. */
static bool verify(workload_thread *threads, workload_statistic *observed, failure *why) {
    if (total_scratch(threads, ABOVE_TWO))
        return fail_with(why, "%" PRIu64 " calls returned more than 2",
                         total_scratch(threads, ABOVE_TWO));
    if (total_scratch(threads, SUM) != total_added(threads))
        return fail_with(why, "the results of %" PRIu64 " calls sum to %" PRIu64,
                         total_added(threads), total_scratch(threads, SUM));
    observe_rate(threads, "interference_rate", DISTURBED, observed);
    return true;
}

static const workload flips = {
    .name = "flips",
    .summary = "every call is a flip2",
    .run = run,
    .verify = verify,
};

static const starter flip2_starter = {
    .fields = "gb_value bit;",
    .bodies = {[FLIP2_FLIP2] = "for (int flip = 0; flip < 2; flip++) {\n    result += o->bit;\n"
                               "    o->bit ^= 1;\n}"},
};

static object_type flip2_type = {
    .name = "flip2",
    .reference = &sequential_flip2,
    .condition = "interference",
    .methods = {[FLIP2_FLIP2] = {METHOD(gb_flip2, flip2, EFFECT_UPDATES, RESULT_NUMBER)}},
    .workloads = (const workload *const[]){&flips, NULL},
    .own_conditions = "interference",
    .starter = &flip2_starter,
    DESCRIBED_BY(gb_flip2),
};
REGISTER_TYPE(flip2_type);
