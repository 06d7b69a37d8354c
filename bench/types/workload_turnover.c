/* Workloads of maps and sets in which every insert brings a key that the object has not seen.
 * Each thread has a sequence of keys of its own, and the object holds a stretch of it: inserts
 * advance the newest end and removals the oldest. So every call's result is known beforehand. */
#include "types/workload_keyed_calls.h"

enum { NEWEST, OLDEST }; /* in scratch: one past the last inserted, and the next to be removed */
enum {
    CHURN_UPDATE_PERCENT = 50,
    CHURN_KEYS_PER_RANGE = 64,
    FEWEST_CHURN_KEYS = 1 << 22,
    GROWN_MAP_KEYS = 1 << 20,
    GROWN_SET_KEYS = 1 << 15, /* a linked list must be able to finish */
};

/* The threads' sequences interleave, and each starts again after a lap. */
typedef struct {
    uint64_t lap, stride;
} sequence;

static sequence *sequence_create(const workload_settings *settings, bool shuffled) {
    sequence *made = sequential_allocate(sizeof *made);
    made->lap = keys_count(settings) / settings->config.threads;
    made->stride = shuffled ? keys_spreading_stride(made->lap) : 1;
    return made;
}

KEYED_INLINE gb_value key_at(const workload_thread *owner, uint64_t place) {
    const sequence *keys = owner->trial.shared;
    const workload_settings *settings = owner->trial.settings;
    uint64_t turn = place * keys->stride % keys->lap;
    return key_numbered(settings, turn * settings->config.threads + owner->thread + 1);
}

/* An object that claims to have had the key is left with an entry to account for. */
KEYED_INLINE bool insert_newest(workload_thread *caller, workload_thread *owner, bool is_map) {
    gb_value key = key_at(owner, owner->scratch[NEWEST]++);
    bool is_new = insert(caller, is_map, key);
    if (!is_new)
        tally_entry(&caller->taken, key, GB_NONE);
    return is_new;
}

static uint64_t initial_share(const workload_thread *thread) {
    const workload_settings *settings = thread->trial.settings;
    return (settings->initial + thread->thread) / settings->config.threads;
}

static void prefill(workload_thread *threads) {
    for (unsigned i = 0; i < threads->trial.settings->config.threads; i++)
        while (threads[i].scratch[NEWEST] <= initial_share(&threads[i]))
            insert_newest(threads, &threads[i], holds_values(threads));
}

static void run_churn(workload_thread *thread, unsigned calls) {
    uint64_t updates_below = ((uint64_t)thread->trial.settings->update_percent << 32) / 100;
    uint64_t *ends = thread->scratch, share = initial_share(thread), changes = 0, found = 0;
    bool is_map = holds_values(thread);
    for (unsigned i = 0; i < calls; i++) {
        uint64_t draw = rng_next(&thread->random), held = ends[NEWEST] - ends[OLDEST];
        if ((uint32_t)draw >= updates_below)
            found += look_up(thread, is_map,
                             key_at(thread, ends[OLDEST] + ((draw >> 32) * held >> 32))) != GB_NONE;
        else if (held > share)
            changes += erase(thread, is_map, key_at(thread, ends[OLDEST]++));
        else
            changes += insert_newest(thread, thread, is_map);
    }
    thread->calls += calls;
    thread->effective_updates += changes;
    thread->empty_calls += calls - changes - found;
}

static void run_grow(workload_thread *thread, unsigned calls) {
    uint64_t left = ((const sequence *)thread->trial.shared)->lap - thread->scratch[NEWEST];
    uint64_t made = calls < left ? calls : left, changes = 0;
    bool is_map = holds_values(thread);
    for (uint64_t i = 0; i < made; i++)
        changes += insert_newest(thread, thread, is_map);
    thread->calls += made;
    thread->effective_updates += changes;
    thread->empty_calls += made - changes;
    thread->finished = made == left;
}

/* Looks up every key that was ever inserted, so that a removed one must be gone too. */
static bool verify(workload_thread *threads, workload_statistic *observed, failure *why) {
    (void)observed;
    bool is_map = holds_values(threads);
    uint64_t lap = ((const sequence *)threads->trial.shared)->lap;
    for (unsigned i = 0; i < threads->trial.settings->config.threads; i++)
        for (uint64_t place = 0; place < threads[i].scratch[NEWEST] && place < lap; place++)
            tally_if_present(threads, is_map, key_at(&threads[i], place));
    return workload_tallies_agree(threads, is_map ? "entries" : "keys", why);
}

static bool fit(workload_settings *settings, const object *target, failure *why) {
    for (unsigned i = 0; i < KEYED_METHODS && settings->config.threads > 1; i++)
        if (settings->limits.group[i])
            return fail_with(why, "every thread would call %s, which allows one caller",
                             target->type->methods[i].name);
    if (settings->config.key_range < settings->config.threads)
        return fail_with(why, "it needs a key for each thread; raise --range");
    return keys_lay_out(settings, target, why);
}

/* The object holds as many keys as under `uniform`, but they are drawn from far more. */
static bool fit_churn(workload_settings *settings, const object *target, failure *why) {
    uint64_t keys = settings->config.key_range * CHURN_KEYS_PER_RANGE;
    keys = keys < FEWEST_CHURN_KEYS ? FEWEST_CHURN_KEYS : keys;
    settings->config.key_range = keys > MOST_KEYS ? MOST_KEYS : keys;
    return fit(settings, target, why);
}

static bool fit_grow(workload_settings *settings, const object *target, failure *why) {
    settings->initial = 0;
    return fit(settings, target, why);
}

static void *prepare_churn(const workload_settings *settings) {
    return sequence_create(settings, false);
}

static void *prepare_grow(const workload_settings *settings) {
    return sequence_create(settings, true);
}

static void churn_set_defaults(workload_settings *settings) {
    settings->update_percent = CHURN_UPDATE_PERCENT;
}

static void churn_map_defaults(workload_settings *settings) {
    settings->update_percent = CHURN_UPDATE_PERCENT;
    settings->config.key_range = USUAL_MAP_KEYS;
}

static void grow_set_defaults(workload_settings *settings) {
    settings->config.key_range = GROWN_SET_KEYS;
}

static void grow_map_defaults(workload_settings *settings) {
    settings->config.key_range = GROWN_MAP_KEYS;
}

#define TURNOVER .counts_updates = true, .verify = verify
#define CHURN                                                                                      \
    TURNOVER, .name = "churn", .summary = "new keys come and the oldest go, among look-ups",       \
              .standard = true, .reads = true, .fit = fit_churn, .prepare = prepare_churn,         \
              .prefill = prefill, .run = run_churn
#define GROW                                                                                       \
    TURNOVER, .name = "grow", .summary = "inserts every key once, starting from empty",            \
              .finite = true, .fit = fit_grow, .prepare = prepare_grow, .run = run_grow

const workload churn_map = {CHURN, .defaults = churn_map_defaults};
const workload churn_set = {CHURN, .defaults = churn_set_defaults};
const workload grow_map = {GROW, .defaults = grow_map_defaults};
const workload grow_set = {GROW, .defaults = grow_set_defaults};
