/* The workloads of maps and sets. A thread's updates insert until one brings a new key, then remove
 * until one finds a key. So the size stays within `threads` of the initial size, and a prefill with
 * keys chosen uniformly is the steady state under either distribution. */
#include "types/workload_keyed.h"

#include <stdlib.h>

#include "base/memory.h"
#include "types/workload_keyed_calls.h"
#include "types/workload_zipf.h"

enum { REMOVING }; /* in scratch */
enum { READS_PER_RANGE = 10, RANGE_KEYS = 100 };

/* Returns whether it changed the object. */
KEYED_INLINE bool update(workload_thread *thread, bool is_map, gb_value key) {
    bool removing = thread->scratch[REMOVING];
    bool resized = removing ? erase(thread, is_map, key) : insert(thread, is_map, key);
    thread->scratch[REMOVING] = removing != resized;
    return resized || (is_map && !removing);
}

/* Where updates allow one caller, they are thread 0's, and the others only look keys up. */
static uint64_t update_threshold(const workload_thread *thread, bool is_map) {
    const workload_settings *settings = thread->trial.settings;
    const uint8_t *group = settings->limits.group;
    if (thread->thread != 0 &&
        (is_map ? group[MAP_PUT] || group[MAP_REMOVE] : group[SET_ADD] || group[SET_REMOVE]))
        return 0;
    return ((uint64_t)settings->update_percent << 32) / 100;
}

/* One draw serves a call: its high half picks the key and its low half the method. */
KEYED_INLINE void run(workload_thread *thread, unsigned calls, bool is_map, bool skewed,
                      bool dense) {
    const workload_settings *settings = thread->trial.settings;
    uint64_t updates_below = update_threshold(thread, is_map);
    uint64_t count = keys_count(settings), changes = 0, found = 0;
    rng random = thread->random;
    for (unsigned i = 0; i < calls; i++) {
        uint64_t draw = rng_next(&random);
        uint64_t number = skewed ? zipf_key(thread->trial.shared, (uint32_t)(draw >> 32))
                                 : ((draw >> 32) * count >> 32) + 1;
        gb_value key = dense ? number : key_numbered(settings, number);
        if ((uint32_t)draw < updates_below)
            changes += update(thread, is_map, key);
        else
            found += look_up(thread, is_map, key) != GB_NONE;
    }
    thread->random = random;
    thread->calls += calls;
    thread->effective_updates += changes;
    thread->empty_calls += calls - changes - found;
}

/* Compiles the loop once for each case. */
KEYED_INLINE void run_any(workload_thread *thread, unsigned calls, bool skewed) {
    if (thread->trial.settings->keys != KEYS_DENSE)
        run(thread, calls, holds_values(thread), skewed, false);
    else if (holds_values(thread))
        run(thread, calls, true, skewed, true);
    else
        run(thread, calls, false, skewed, true);
}

static void run_uniform(workload_thread *thread, unsigned calls) {
    run_any(thread, calls, false);
}

static void run_zipf(workload_thread *thread, unsigned calls) {
    run_any(thread, calls, true);
}

static gb_value count_range(const workload_thread *thread, uint64_t first, uint64_t last) {
    const workload_settings *settings = thread->trial.settings;
    return workload_call(
        thread, SET_COUNT_RANGE, key_numbered(settings, first),
        key_numbered(settings, last < keys_count(settings) ? last : keys_count(settings)));
}

static void run_ranges(workload_thread *thread, unsigned calls) {
    uint64_t updates_below = update_threshold(thread, false), changes = 0, found = 0;
    uint64_t ranges_below = updates_below + (((uint64_t)1 << 32) - updates_below) / READS_PER_RANGE;
    const workload_settings *settings = thread->trial.settings;
    for (unsigned i = 0; i < calls; i++) {
        uint64_t draw = rng_next(&thread->random);
        uint64_t number = ((draw >> 32) * keys_count(settings) >> 32) + 1;
        if ((uint32_t)draw < updates_below)
            changes += update(thread, false, key_numbered(settings, number));
        else if ((uint32_t)draw < ranges_below)
            found += count_range(thread, number, number + RANGE_KEYS - 1) > 0;
        else
            found += look_up(thread, false, key_numbered(settings, number)) != GB_NONE;
    }
    thread->calls += calls;
    thread->effective_updates += changes;
    thread->empty_calls += calls - changes - found;
}

static void *prepare_zipf(const workload_settings *settings) {
    return zipf_create(keys_count(settings), settings->zipf_exponent);
}

/* Draws keys until one is not as `wanted` in the bitmap, and flips it. */
static gb_value flip_some_key(uint8_t *present, bool wanted, rng *random, uint64_t key_range) {
    for (;;) {
        uint32_t index = rng_below(random, (uint32_t)key_range);
        if ((present[index / 8] >> index % 8 & 1) != wanted) {
            present[index / 8] ^= (uint8_t)(1U << index % 8);
            return index + 1;
        }
    }
}

/* In random order, which an unbalanced tree needs, and up to the largest size the trial can reach:
 * a hash table that the initial keys just fill must grow now, and not while it is measured. An
 * object that claims to have had one of these keys is left with an entry to account for. */
static void prefill(workload_thread *first) {
    const workload_settings *settings = first->trial.settings;
    bool is_map = holds_values(first);
    uint64_t range = keys_count(settings), peak = settings->initial + settings->config.threads,
             held = 0;
    uint8_t *present = allocate(range / 8 + 1, 1);
    rng replay = first->random;
    for (; held < peak && held < range; held++) {
        gb_value key = key_numbered(settings, flip_some_key(present, true, &first->random, range));
        if (!insert(first, is_map, key))
            tally_entry(&first->taken, key, GB_NONE);
    }
    for (; held > settings->initial; held--)
        erase(first, is_map, key_numbered(settings, flip_some_key(present, false, &replay, range)));
    free(present);
}

static bool verify(workload_thread *threads, workload_statistic *observed, failure *why) {
    (void)observed;
    bool is_map = holds_values(threads);
    const workload_settings *settings = threads->trial.settings;
    for (uint64_t number = 1; number <= keys_count(settings); number++)
        tally_if_present(threads, is_map, key_numbered(settings, number));
    if (!workload_tallies_agree(threads, is_map ? "entries" : "keys", why))
        return false;
    /* The tallies would also agree for an object that turned every update down. */
    gb_value key = key_numbered(settings, 1);
    erase(threads, is_map, key);
    return insert(threads, is_map, key) || fail_with(why, "it still had a key after removing it");
}

static bool verify_ranges(workload_thread *threads, workload_statistic *observed, failure *why) {
    int64_t held = workload_held(threads);
    bool counts = count_range(threads, 1, MOST_KEYS) == (gb_value)held;
    return verify(threads, observed, why) &&
           (counts ||
            fail_with(why, "its count_range over all keys is not the number that it holds"));
}

static bool fit(workload_settings *settings, const object *target, failure *why) {
    for (unsigned i = 0; i < KEYED_METHODS && settings->config.threads > 1; i++)
        if (settings->limits.group[i] && target->type->methods[i].effect == EFFECT_READS)
            return fail_with(why, "every thread would call %s, which allows one caller",
                             target->type->methods[i].name);
    return keys_lay_out(settings, target, why);
}

static bool fit_strided(workload_settings *settings, const object *target, failure *why) {
    settings->keys = KEYS_STRIDED;
    return fit(settings, target, why);
}

static bool fit_ranges(workload_settings *settings, const object *target, failure *why) {
    if (!object_has_method(target, SET_COUNT_RANGE) || target->reference == target->type->reference)
        return fail_with(why, "it needs an ordered set with count_range");
    if (settings->limits.group[SET_COUNT_RANGE] && settings->config.threads > 1)
        return fail_with(why, "every thread would call count_range, which allows one caller");
    return fit(settings, target, why);
}

static void map_defaults(workload_settings *settings) {
    settings->config.key_range = USUAL_MAP_KEYS;
}

#define KEYED .reads = true, .counts_updates = true, .prefill = prefill, .verify = verify
#define UNIFORM                                                                                    \
    KEYED, .name = "uniform", .summary = "look-ups and updates of equally likely keys",            \
           .fit = fit, .run = run_uniform
#define ZIPF                                                                                       \
    KEYED, .name = "zipf", .summary = "look-ups and updates of a few popular keys and many rare",  \
           .fit = fit, .prepare = prepare_zipf, .run = run_zipf
#define STRIDED                                                                                    \
    KEYED, .name = "strided", .summary = "uniform, on keys that are multiples of 4096",            \
           .standard = true, .fit = fit_strided, .run = run_uniform

static const workload uniform_map = {UNIFORM, .defaults = map_defaults};
static const workload zipf_map = {ZIPF, .defaults = map_defaults};
static const workload strided_map = {STRIDED, .defaults = map_defaults};
static const workload uniform_set = {UNIFORM}, zipf_set = {ZIPF}, strided_set = {STRIDED};

static const workload ranges = {
    .name = "ranges",
    .summary = "uniform, but one read in ten counts the keys in a range of 100",
    .standard = true,
    .reads = true,
    .counts_updates = true,
    .fit = fit_ranges,
    .prefill = prefill,
    .run = run_ranges,
    .verify = verify_ranges,
};

const workload *const map_workloads[] = {&uniform_map, &zipf_map, &strided_map,
                                         &churn_map,   &grow_map, NULL};
const workload *const set_workloads[] = {&uniform_set, &zipf_set, &strided_set, &ranges,
                                         &churn_set,   &grow_set, NULL};
