/* The reader-writer lock. */
#include "refs/rw_lock.h"

#include "types/starter.h"
#include "types/totals.h"

enum { GUARDED_WORDS = 8 };
enum { TORN_READS }; /* in scratch */

static bool releases_as_acquired(const operation *calls, size_t count) {
    for (size_t i = 0; i < count; i += 2) {
        bool shared = calls[i].method == RW_ACQUIRE_SHARED;
        if ((!shared && calls[i].method != RW_ACQUIRE) ||
            (i + 1 < count && calls[i + 1].method != (shared ? RW_RELEASE_SHARED : RW_RELEASE)))
            return false;
    }
    return true;
}

/* The words are plain memory, so two writers at once lose an update. */
static void write_section(workload_thread *thread, volatile uint64_t *words) {
    workload_call(thread, RW_ACQUIRE, 0, 0);
    for (unsigned i = 0; i < GUARDED_WORDS; i++)
        words[i]++;
    workload_call(thread, RW_RELEASE, 0, 0);
    thread->added.count++;
}

/* A reader beside a writer finds that the words differ. */
static void read_section(workload_thread *thread, const volatile uint64_t *words) {
    workload_call(thread, RW_ACQUIRE_SHARED, 0, 0);
    uint64_t first = words[0], differences = 0;
    for (unsigned i = 1; i < GUARDED_WORDS; i++)
        differences |= words[i] ^ first;
    workload_call(thread, RW_RELEASE_SHARED, 0, 0);
    thread->scratch[TORN_READS] += differences != 0;
}

static void run(workload_thread *thread, unsigned calls) {
    for (unsigned made = 0; made < calls; made += 2) {
        if (rng_below(&thread->random, 100) < thread->trial.settings->update_percent)
            write_section(thread, thread->trial.shared);
        else
            read_section(thread, thread->trial.shared);
        thread->calls += 2;
    }
}

static bool verify(workload_thread *threads, workload_statistic *observed, failure *why) {
    (void)observed;
    const uint64_t *words = threads->trial.shared;
    uint64_t writes = total_added(threads), torn = total_scratch(threads, TORN_READS);
    for (unsigned i = 0; i < GUARDED_WORDS; i++)
        if (words[i] != writes)
            return fail_with(why, "%" PRIu64 " writers counted only to %" PRIu64, writes, words[i]);
    return !torn || fail_with(why, "%" PRIu64 " readers saw part of a write", torn);
}

static const workload sections = {
    .name = "sections",
    .summary = "read a shared line under the lock, or write it at the update percentage",
    .shared_bytes = GUARDED_WORDS * sizeof(uint64_t),
    .run = run,
    .verify = verify,
};

static const starter rw_lock_starter = {
    .fields = "size_t readers;\nbool writer;",
    .waits = true,
    .bodies = {[RW_ACQUIRE] =
                   "while (o->writer || o->readers > 0)\n    await_change(o);\no->writer = true;",
               [RW_RELEASE] = "o->writer = false;",
               [RW_ACQUIRE_SHARED] = "while (o->writer)\n    await_change(o);\no->readers++;",
               [RW_RELEASE_SHARED] = "o->readers--;"},
};

#define RW_METHOD(named) METHOD(gb_rw_lock, named, EFFECT_UPDATES, RESULT_NOTHING)

static object_type rw_lock_type = {
    .name = "rw-lock",
    .reference = &sequential_rw_lock,
    .baseline = &sequential_unshared_lock,
    .methods =
        {
            [RW_ACQUIRE] = {RW_METHOD(acquire), .weak_spellings = "lock", .excludes = true},
            [RW_RELEASE] = {RW_METHOD(release), .weak_spellings = "unlock"},
            [RW_ACQUIRE_SHARED] = {RW_METHOD(acquire_shared), .spellings = "lock_shared",
                                   .shares = true},
            [RW_RELEASE_SHARED] = {RW_METHOD(release_shared), .spellings = "unlock_shared"},
        },
    .allows = releases_as_acquired,
    .workloads = (const workload *const[]){&sections, NULL},
    .starter = &rw_lock_starter,
    .has_few_states = true,
    DESCRIBED_BY(gb_rw_lock),
};
REGISTER_TYPE(rw_lock_type);
