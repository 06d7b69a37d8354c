#include "refs/lock.h"

#include "types/starter.h"
#include "types/totals.h"

static bool takes_turns(const operation *calls, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (calls[i].method != (i % 2 ? LOCK_RELEASE : LOCK_ACQUIRE))
            return false;
    return true;
}

/* The count is plain memory, so two holders at once lose an update. */
static void run(workload_thread *thread, unsigned calls) {
    uint64_t *guarded = thread->trial.shared;
    for (unsigned made = 0; made < calls; made += 2) {
        workload_call(thread, LOCK_ACQUIRE, 0, 0);
        ++*guarded;
        workload_call(thread, LOCK_RELEASE, 0, 0);
        thread->added.count++;
        thread->calls += 2;
    }
}

static bool verify(workload_thread *threads, workload_statistic *observed, failure *why) {
    (void)observed;
    uint64_t sections = total_added(threads);
    uint64_t guarded = *(const uint64_t *)threads->trial.shared;
    return guarded == sections ||
           fail_with(why, "%" PRIu64 " critical sections counted only to %" PRIu64, sections,
                     guarded);
}

static const workload sections = {
    .name = "sections",
    .summary = "acquire, add one to a shared count, release",
    .shared_bytes = sizeof(uint64_t),
    .run = run,
    .verify = verify,
};

static const starter lock_starter = {
    .is_the_mutex = true,
    .bodies = {[LOCK_ACQUIRE] = "pthread_mutex_lock(&o->mutex);",
               [LOCK_RELEASE] = "pthread_mutex_unlock(&o->mutex);"},
};

static object_type lock_type = {
    .name = "lock",
    .reference = &sequential_lock,
    .methods =
        {
            [LOCK_ACQUIRE] = {METHOD(gb_lock, acquire, EFFECT_UPDATES, RESULT_NOTHING),
                              .spellings = "lock", .excludes = true},
            [LOCK_RELEASE] = {METHOD(gb_lock, release, EFFECT_UPDATES, RESULT_NOTHING),
                              .spellings = "unlock"},
        },
    .allows = takes_turns,
    .workloads = (const workload *const[]){&sections, NULL},
    .has_few_states = true,
    .spellings = "mutex",
    .in_jepsen = true,
    .starter = &lock_starter,
    DESCRIBED_BY(gb_lock),
};
REGISTER_TYPE(lock_type);
