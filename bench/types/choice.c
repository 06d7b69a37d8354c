#include "refs/choice.h"
#include "types/starter.h"
#include "types/totals.h"

/* scratch */
enum { CHOSE_TRUE, SURVIVORS };

static void run(workload_thread *thread, unsigned calls) {
    for (unsigned made = 0; made < calls; made += 3) {
        workload_call(thread, CHOICE_WRITE, workload_fresh_value(thread), 0);
        thread->scratch[CHOSE_TRUE] += workload_call(thread, CHOICE_CHOOSE, 0, 0);
        thread->added.count++;
        gb_value left = workload_call(thread, CHOICE_READ, 0, 0);
        thread->scratch[SURVIVORS] += left != 0 && value_is_own(thread, left);
        thread->calls += 3;
    }
}

/* Each write is followed by its own thread's choose, which wipes it out for good. */
static bool verify(workload_thread *threads, workload_statistic *observed, failure *why) {
    uint64_t survivors = total_scratch(threads, SURVIVORS);
    if (survivors)
        return fail_with(why, "%" PRIu64 " writes outlived the choose after them", survivors);
    gb_value left = workload_call(threads, CHOICE_READ, 0, 0);
    if (left)
        return fail_with(why, "the cell holds %" PRIu64 " after the last choose", left);
    workload_call(threads, CHOICE_WRITE, 1, 0);
    if (workload_call(threads, CHOICE_READ, 0, 0) != 1)
        return fail_with(why, "a write with no choose after it was lost");
    observe_rate(threads, "true_rate", CHOSE_TRUE, observed);
    return true;
}

static const workload choices = {
    .name = "choices",
    .summary = "each thread writes, chooses and reads in turn",
    .run = run,
    .verify = verify,
};

static const starter choice_starter = {
    .fields = "gb_value cell;",
    .bodies = {[CHOICE_CHOOSE] = "o->cell = 0;\nresult = gb_choose(2);",
               [CHOICE_WRITE] = "o->cell = value;",
               [CHOICE_READ] = "result = o->cell;"},
};

static object_type choice_type = {
    .name = "choice",
    .reference = &sequential_choice,
    .methods =
        {
            [CHOICE_CHOOSE] = {METHOD(gb_choice, choose, EFFECT_UPDATES, RESULT_BOOL),
                               .choices = 2},
            [CHOICE_WRITE] = {METHOD(gb_choice, write, EFFECT_UPDATES, RESULT_NOTHING),
                              .arguments = {ARGUMENT_FRESH_VALUE}},
            [CHOICE_READ] = {METHOD(gb_choice, read, EFFECT_READS, RESULT_NUMBER)},
        },
    .observer = "read",
    .workloads = (const workload *const[]){&choices, NULL},
    .starter = &choice_starter,
    DESCRIBED_BY(gb_choice),
};
REGISTER_TYPE(choice_type);
