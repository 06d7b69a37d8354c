/* The counter. In whatever order, n increments must return 0 to n - 1: the sum of the
 * results and the sum of their squares are compared with the closed forms, modulo 2^64. */
#include <inttypes.h>
#include <stdatomic.h>

#include "base/text.h"
#include "refs/counter.h"
#include "types/starter.h"
#include "types/workload.h"

enum { OBSERVED_CALLS = 20000 };
enum { SUM, WORST_DISORDER }; /* in scratch */

static inline __attribute__((always_inline)) gb_value increment(workload_thread *thread,
                                                                bool locked) {
    gb_value result = workload_call_known(thread, locked, COUNTER_INCREMENT, SHAPE_VALUE_0, 0, 0);
    thread->scratch[SUM] += result;
    tally_add(&thread->taken, result);
    return result;
}

static void run(workload_thread *thread, unsigned calls) {
    if (workload_is_locked(thread))
        for (unsigned i = 0; i < calls; i++)
            increment(thread, true);
    else
        for (unsigned i = 0; i < calls; i++)
            increment(thread, false);
    thread->calls += calls;
}

static bool claims_order(const workload_thread *thread) {
    return text_equal(thread->trial.target->options.condition, "linearizable");
}

/* Disorder is how far a result lies below one that was returned before its call began. */
static void observe(workload_thread *thread) {
    _Atomic gb_value *highest = thread->trial.shared;
    for (unsigned i = 0; i < OBSERVED_CALLS && !claims_order(thread); i++) {
        gb_value earlier = atomic_load(highest),
                 result = increment(thread, workload_is_locked(thread));
        if (result < earlier && earlier - result > thread->scratch[WORST_DISORDER])
            thread->scratch[WORST_DISORDER] = earlier - result;
        while (earlier < result && !atomic_compare_exchange_weak(highest, &earlier, result)) {
        }
    }
}

/* The product of the factors over `divisor`, 2 or 6, dividing before anything can overflow. */
static uint64_t exact_product(uint64_t factors[3], unsigned divisor) {
    for (unsigned prime = 2; prime <= 3; prime++) {
        for (unsigned i = 0; i < 3 && divisor % prime == 0; i++) {
            if (factors[i] % prime == 0) {
                factors[i] /= prime;
                divisor /= prime;
            }
        }
    }
    return factors[0] * factors[1] * factors[2];
}

static bool verify(workload_thread *threads, workload_statistic *observed, failure *why) {
    uint64_t count = 0, sum = 0, squares = 0, disorder = 0;
    for (unsigned i = 0; i < threads->trial.settings->config.threads; i++) {
        count += threads[i].taken.count;
        sum += threads[i].scratch[SUM];
        squares += threads[i].taken.sum - TALLY_OFFSET * threads[i].scratch[SUM];
        if (threads[i].scratch[WORST_DISORDER] > disorder)
            disorder = threads[i].scratch[WORST_DISORDER];
    }
    if (atomic_load((_Atomic gb_value *)threads->trial.shared))
        *observed = (workload_statistic){"max_disorder", (double)disorder};
    bool readable = object_has_method(threads->trial.target, COUNTER_READ);
    gb_value reached = readable ? workload_call(threads, COUNTER_READ, 0, 0) : count;
    if (reached == count)
        reached = workload_call(threads, COUNTER_INCREMENT, 0, 0);
    if (reached != count)
        return fail_with(why, "it stood at %" PRIu64 " after %" PRIu64 " increments", reached,
                         count);
    return (sum == exact_product((uint64_t[]){count, count - 1, 1}, 2) &&
            squares == exact_product((uint64_t[]){count, count - 1, 2 * count - 1}, 6)) ||
           fail_with(why, "its %" PRIu64 " increments did not each return a count of their own",
                     count);
}

static const workload increments = {
    .name = "increment",
    .summary = "every call increments",
    .shared_bytes =
        sizeof(_Atomic gb_value), /* the highest result returned so far while observing */
    .run = run,
    .observe = observe,
    .verify = verify,
};

static const starter counter_starter = {
    .fields = "gb_value count;",
    .bodies = {[COUNTER_INCREMENT] = "result = o->count++;", [COUNTER_READ] = "result = o->count;"},
};

static object_type counter_type = {
    .name = "counter",
    .reference = &sequential_counter,
    .methods =
        {
            [COUNTER_INCREMENT] = {METHOD(gb_counter, increment, EFFECT_UPDATES, RESULT_NUMBER),
                                   .spellings = "inc incr"},
            [COUNTER_READ] = {METHOD(gb_counter, read, EFFECT_READS, RESULT_NUMBER),
                              .weak_spellings = "get", .optional = true},
        },
    .observer = "increment",
    .workloads = (const workload *const[]){&increments, NULL},
    .own_conditions = "quantitative",
    .monitor = MONITOR_COUNTER,
    .preference = 1,
    .starter = &counter_starter,
    DESCRIBED_BY(gb_counter),
};
REGISTER_TYPE(counter_type);
