/* Each thread reads and updates its own replica. After every merge_interval calls it sends one
 * message and receives those that have come. Sends and receives take time but are not counted as
 * calls, and none is skipped: a replica that is too far ahead waits. */
#include "types/replicated/workload.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/memory.h"
#include "refs/locks/wait.h"
#include "refs/value_list.h"
#include "types/replicated/mailboxes.h"

#define MIX_INLINE static inline __attribute__((always_inline))

enum { SINCE_MERGE, CLOCK, LAST_TIMESTAMP, SPINS }; /* in scratch */
enum { LAST_ADDED = 1, LAST_REMOVED = 2 };
enum { SMALL_VALUES = 254 }; /* a value list keeps these, and the next, exactly */

typedef struct {
    mailboxes *network;
    size_t stride;
    uint8_t *last_updates; /* of each thread on each key */
} shared_state;

static void *prepare(const workload_settings *settings) {
    shared_state *shared = allocate(1, sizeof *shared);
    shared->network = mailboxes_create(settings->config.threads);
    shared->stride = settings->config.key_range + 2 * (size_t)GB_CACHE_LINE;
    shared->last_updates = allocate(settings->config.threads, shared->stride);
    return shared;
}

static void release(void *state) {
    shared_state *shared = state;
    mailboxes_destroy(shared->network);
    free(shared->last_updates);
    free(shared);
}

static uint8_t *last_update(const workload_thread *thread, gb_value key) {
    const shared_state *shared = thread->trial.shared;
    return &shared->last_updates[thread->thread * shared->stride + key];
}

static bool receive_due(workload_thread *thread) {
    const workload_trial *trial = &thread->trial;
    return mailboxes_receive(((shared_state *)trial->shared)->network, trial->target, trial->self,
                             thread->thread, &thread->scratch[CLOCK]);
}

/* False if it must wait for a slower replica. */
static bool merge(workload_thread *thread) {
    const workload_trial *trial = &thread->trial;
    if (!replica_has_messages(trial->target))
        return true;
    receive_due(thread);
    return mailboxes_send(((shared_state *)trial->shared)->network, trial->target, trial->self,
                          thread->thread, thread->scratch[CLOCK]);
}

static gb_value value_written_at(gb_value timestamp) {
    return (timestamp & GB_MAX_VALUE >> 1) + 1;
}

MIX_INLINE void update_set(workload_thread *thread, gb_value key, bool adding) {
    workload_call_as(thread, adding ? ACTION_UPDATE : ACTION_REMOVE, SHAPE_VOID_1, key, 0);
    *last_update(thread, key) = adding ? LAST_ADDED : LAST_REMOVED;
}

/* A set's updates add as often as keeps it at its initial size. */
MIX_INLINE void update(workload_thread *thread, replicated_kind kind, gb_value key, rng *random) {
    const workload_settings *settings = thread->trial.settings;
    if (kind == REPLICATED_COUNTER) {
        workload_call_as(thread, ACTION_UPDATE, SHAPE_VOID_0, 0, 0);
    } else if (kind == REPLICATED_REGISTER) {
        gb_value timestamp = ++thread->scratch[CLOCK] * settings->config.threads + thread->thread;
        workload_call_as(thread, ACTION_UPDATE, SHAPE_VOID_2, value_written_at(timestamp),
                         timestamp);
        thread->scratch[LAST_TIMESTAMP] = timestamp;
    } else if (kind == REPLICATED_MULTI_VALUE) {
        workload_call_as(thread, ACTION_UPDATE, SHAPE_VOID_1, 1 + rng_below(random, SMALL_VALUES),
                         0);
    } else {
        uint64_t range = settings->config.key_range;
        uint64_t size = settings->initial ? settings->initial : (range + 1) / 2;
        update_set(thread, key, rng_below(random, (uint32_t)range) < size);
    }
    thread->added.count++;
}

MIX_INLINE gb_value read_replica(const workload_thread *thread, replicated_kind kind,
                                 gb_value key) {
    if (kind == REPLICATED_MULTI_VALUE)
        return replica_read(thread->trial.target, thread->trial.self, thread->thread);
    if (kind == REPLICATED_SET)
        return workload_call_as(thread, ACTION_CONTAINS, SHAPE_BOOL_1, key, 0);
    return workload_call_as(thread, METHOD_OF(kind, ACTION_READ), SHAPE_VALUE_0, 0, 0);
}

MIX_INLINE void make_calls_on(workload_thread *thread, replicated_kind kind, unsigned calls) {
    const workload_settings *settings = thread->trial.settings;
    uint64_t updates_below = ((uint64_t)settings->update_percent << 32) / 100, empty = 0;
    rng random = thread->random;
    for (unsigned i = 0; i < calls; i++) {
        uint64_t draw = rng_next(&random);
        gb_value key = ((draw >> 32) * settings->config.key_range >> 32) + 1;
        if ((uint32_t)draw < updates_below)
            update(thread, kind, key, &random);
        else
            empty += read_replica(thread, kind, key) == GB_NONE && kind != REPLICATED_COUNTER;
    }
    thread->random = random;
    thread->calls += calls;
    thread->empty_calls += empty;
}

static void make_calls(workload_thread *thread, unsigned calls) {
    replicated_kind kind = replicated_kind_of(thread->trial.target->type);
    if (kind == REPLICATED_COUNTER)
        make_calls_on(thread, REPLICATED_COUNTER, calls);
    else if (kind == REPLICATED_REGISTER)
        make_calls_on(thread, REPLICATED_REGISTER, calls);
    else if (kind == REPLICATED_MULTI_VALUE)
        make_calls_on(thread, REPLICATED_MULTI_VALUE, calls);
    else
        make_calls_on(thread, REPLICATED_SET, calls);
}

static void run(workload_thread *thread, unsigned calls) {
    uint64_t interval = thread->trial.settings->merge_interval;
    uint64_t *since_merge = &thread->scratch[SINCE_MERGE];
    while (calls > 0) {
        if (*since_merge >= interval) {
            if (!merge(thread)) {
                unsigned spins = (unsigned)thread->scratch[SPINS];
                wait_turn(&spins);
                thread->scratch[SPINS] = spins;
                return;
            }
            *since_merge = thread->scratch[SPINS] = 0;
        }
        unsigned batch =
            calls < interval - *since_merge ? calls : (unsigned)(interval - *since_merge);
        make_calls(thread, batch);
        *since_merge += batch;
        calls -= batch;
    }
}

/* Thread 0, which is already started, stands in for the others. */
static void start_or_stop_others(const workload_trial *trial,
                                 void (*hook)(const object *, void *, unsigned)) {
    for (unsigned i = 1; i < trial->settings->config.threads; i++)
        hook(trial->target, trial->self, i);
}

static void exchange(const workload_trial *trial) {
    replicas_exchange(trial->target, trial->self, trial->settings->config.threads);
}

static void prefill(workload_thread *first) {
    const workload_settings *settings = first->trial.settings;
    if (replicated_kind_of(first->trial.target->type) != REPLICATED_SET)
        return;
    uint64_t range = settings->config.key_range, wanted = settings->initial;
    for (gb_value key = 1; key <= range; key++) {
        if (rng_below(&first->random, (uint32_t)(range - key + 1)) < wanted) {
            update_set(first, key, true);
            wanted--;
        }
    }
    start_or_stop_others(&first->trial, object_thread_start);
    exchange(&first->trial);
    start_or_stop_others(&first->trial, object_thread_stop);
}

/* Gives the result on which all replicas agree. */
static bool read_everywhere(const workload_thread *threads, gb_value key, gb_value *result,
                            failure *why) {
    replicated_kind kind = replicated_kind_of(threads->trial.target->type);
    *result = read_replica(threads, kind, key);
    for (unsigned i = 1; i < threads->trial.settings->config.threads; i++)
        if (read_replica(&threads[i], kind, key) != *result)
            return fail_with(why, "replicas 0 and %u disagree after receiving every message", i);
    return true;
}

static bool verify_counter(const workload_thread *threads, gb_value count, failure *why) {
    uint64_t increments = (uint64_t)workload_held(threads);
    return count == increments ||
           fail_with(why, "it reads %" PRIu64 " after %" PRIu64 " increments", count, increments);
}

/* The baseline orders writes by its lock, so there any thread's last write may win. */
static bool verify_register(const workload_thread *threads, gb_value value, failure *why) {
    gb_value highest = 0;
    for (unsigned i = 0; i < threads->trial.settings->config.threads; i++) {
        gb_value last = threads[i].scratch[LAST_TIMESTAMP];
        if (!replica_has_messages(threads->trial.target) && last && value == value_written_at(last))
            return true;
        highest = last > highest ? last : highest;
    }
    return value == value_written_at(highest) ||
           fail_with(why, "the write with the highest timestamp did not win");
}

static bool verify_multi_value(const workload_thread *threads, gb_value values, failure *why) {
    if (values == VALUE_LIST_EMPTY)
        return fail_with(why, "it lost every write");
    workload_call(threads, ACTION_UPDATE, SMALL_VALUES + 1, 0);
    exchange(&threads->trial);
    return read_everywhere(threads, 0, &values, why) &&
           (values == value_list_append(VALUE_LIST_EMPTY, SMALL_VALUES + 1) ||
            fail_with(why, "a write that saw all the others did not replace them"));
}

/* A key's fate is certain when every thread's last update of it is of one kind. */
static bool verify_set(const workload_thread *threads, failure *why) {
    const gb_config *config = &threads->trial.settings->config;
    for (gb_value key = 1; key <= config->key_range; key++) {
        gb_value present;
        unsigned last = 0;
        if (!read_everywhere(threads, key, &present, why))
            return false;
        for (unsigned i = 0; i < config->threads; i++)
            last |= *last_update(&threads[i], key);
        if (present ? !(last & LAST_ADDED) : last == LAST_ADDED)
            return fail_with(why, "it %s key %" PRIu64, present ? "should not hold" : "lost", key);
    }
    return true;
}

static bool verify_results(const workload_thread *threads, failure *why) {
    replicated_kind kind = replicated_kind_of(threads->trial.target->type);
    gb_value result;
    if (kind == REPLICATED_SET)
        return verify_set(threads, why);
    if (!read_everywhere(threads, 0, &result, why))
        return false;
    if (kind == REPLICATED_COUNTER)
        return verify_counter(threads, result, why);
    return kind == REPLICATED_REGISTER ? verify_register(threads, result, why)
                                       : verify_multi_value(threads, result, why);
}

/* A trial of nothing but reads would pass an object that ignores updates. */
static void update_at_least_once(workload_thread *threads) {
    replicated_kind kind = replicated_kind_of(threads->trial.target->type);
    if (workload_held(threads) > 0)
        return;
    if (kind == REPLICATED_SET)
        update_set(threads, 1, true);
    else
        update(threads, kind, 0, &threads->random);
}

static bool verify(workload_thread *threads, workload_statistic *observed, failure *why) {
    (void)observed;
    start_or_stop_others(&threads->trial, object_thread_start);
    update_at_least_once(threads);
    for (bool delivering = true; delivering;) {
        delivering = false;
        for (unsigned i = 0; i < threads->trial.settings->config.threads; i++)
            delivering |= receive_due(&threads[i]);
    }
    exchange(&threads->trial);
    bool sound = verify_results(threads, why);
    start_or_stop_others(&threads->trial, object_thread_stop);
    return sound;
}

static const workload mix = {
    .name = "mix",
    .summary = "reads and updates of the thread's own replica, with merges in between",
    .prepare = prepare,
    .release = release,
    .prefill = prefill,
    .run = run,
    .verify = verify,
};

const workload *const replicated_workloads[] = {&mix, NULL};
