/* The register of several words. */
#include "refs/wide_register.h"

#include <string.h>

#include "types/starter.h"
#include "types/totals.h"

enum { LAST_WRITTEN, TORN_READS, STALE_READS, HIGHEST_READ }; /* in scratch */

static gb_value write_words(any_function write, void *self, unsigned thread,
                            const gb_value *arguments) {
    gb_value words[GB_WIDE_WORDS];
    wide_spread(words, arguments[0]);
    ((void (*)(void *, unsigned, const gb_value *))write)(self, thread, words);
    return 0;
}

static gb_value read_words(any_function read, void *self, unsigned thread,
                           const gb_value *arguments) {
    (void)arguments;
    gb_value words[GB_WIDE_WORDS];
    memset(words, 0xff, sizeof words); /* so that a word left out shows */
    ((void (*)(void *, unsigned, gb_value *))read)(self, thread, words);
    return wide_gather(words);
}

static void write_fresh(workload_thread *thread) {
    gb_value value = thread->scratch[LAST_WRITTEN] = workload_fresh_value(thread);
    workload_call(thread, WIDE_WRITE, value, 0);
    thread->added.count++;
}

/* A thread never reads a value that it has itself overwritten. */
static void read_and_check(workload_thread *thread) {
    gb_value value = workload_call(thread, WIDE_READ, 0, 0), *scratch = thread->scratch;
    if (value == WIDE_TORN)
        scratch[TORN_READS]++;
    else if (value > scratch[HIGHEST_READ])
        scratch[HIGHEST_READ] = value;
    if (value < scratch[LAST_WRITTEN] && (value == GB_NONE || value_is_own(thread, value)))
        scratch[STALE_READS]++;
}

static inline void run(workload_thread *thread, unsigned calls, unsigned write_percent) {
    for (unsigned i = 0; i < calls; i++) {
        if (write_percent && rng_below(&thread->random, 100) < write_percent)
            write_fresh(thread);
        else
            read_and_check(thread);
    }
    thread->calls += calls;
}

static void run_one_writer(workload_thread *thread, unsigned calls) {
    run(thread, calls, thread->thread == 0 ? thread->trial.settings->update_percent : 0);
}

static void run_mix(workload_thread *thread, unsigned calls) {
    run(thread, calls, thread->trial.settings->update_percent);
}

/* The thread that workload_fresh_value would give it to. */
static const workload_thread *writer_of(const workload_thread *threads, gb_value value) {
    return &threads[(value - 1) % threads->trial.settings->config.threads];
}

static bool verify(workload_thread *threads, workload_statistic *observed, failure *why) {
    (void)observed;
    write_fresh(threads);
    if (workload_call(threads, WIDE_READ, 0, 0) != threads->scratch[LAST_WRITTEN])
        return fail_with(why, "while idle, it did not give back the words just written");
    uint64_t torn = total_scratch(threads, TORN_READS), stale = total_scratch(threads, STALE_READS);
    if (torn)
        return fail_with(why, "%" PRIu64 " reads gave words that no one write made", torn);
    if (stale)
        return fail_with(why, "%" PRIu64 " reads missed their own thread's write", stale);
    for (unsigned i = 0; i < threads->trial.settings->config.threads; i++) {
        gb_value highest = threads[i].scratch[HIGHEST_READ];
        if (highest != GB_NONE && highest > writer_of(threads, highest)->scratch[LAST_WRITTEN])
            return fail_with(why, "a read gave %" PRIu64 ", which nobody wrote", highest);
    }
    return true;
}

static bool fit_callers(const workload_settings *settings, bool all_write, failure *why) {
    const call_limits *limits = &settings->limits;
    if (limits->waiting)
        return fail_with(why, "its calls must not wait");
    if (settings->config.threads > 1 &&
        (limits->group[WIDE_READ] || (all_write && limits->group[WIDE_WRITE])))
        return fail_with(why, "%s allows one caller", limits->group[WIDE_READ] ? "read" : "write");
    return true;
}

static bool fit_one_writer(workload_settings *settings, const object *target, failure *why) {
    (void)target;
    return fit_callers(settings, false, why);
}

static bool fit_mix(workload_settings *settings, const object *target, failure *why) {
    (void)target;
    return fit_callers(settings, true, why);
}

static const workload one_writer = {
    .name = "one-writer",
    .summary = "all threads read; one of them also writes, at the update percentage",
    .standard = true,
    .reads = true,
    .fit = fit_one_writer,
    .run = run_one_writer,
    .verify = verify,
};

static const workload mix = {
    .name = "mix",
    .summary = "reads, with writes at the update percentage",
    .standard = true,
    .reads = true,
    .fit = fit_mix,
    .run = run_mix,
    .verify = verify,
};

static const starter wide_register_starter = {
    .fields = "gb_value words[GB_WIDE_WORDS];",
    .bodies = {[WIDE_WRITE] =
                   "for (int i = 0; i < GB_WIDE_WORDS; i++)\n    o->words[i] = words[i];",
               [WIDE_READ] =
                   "for (int i = 0; i < GB_WIDE_WORDS; i++)\n    words[i] = o->words[i];"},
    .parameters = {[WIDE_WRITE] = "const gb_value *words", [WIDE_READ] = "gb_value *words"},
};

static object_type wide_register_type = {
    .name = "wide-register",
    .reference = &sequential_wide_register,
    .methods =
        {
            [WIDE_WRITE] = {METHOD(gb_wide_register, write, EFFECT_UPDATES, RESULT_NOTHING),
                            .arguments = {ARGUMENT_FRESH_VALUE}, .overwrites = true,
                            .adapter = write_words},
            [WIDE_READ] = {METHOD(gb_wide_register, read, EFFECT_READS, RESULT_VALUE),
                           .adapter = read_words},
        },
    .observer = "read",
    .workloads = (const workload *const[]){&one_writer, &mix, NULL},
    .starter = &wide_register_starter,
    .has_few_states = true,
    DESCRIBED_BY(gb_wide_register),
};
REGISTER_TYPE(wide_register_type);
