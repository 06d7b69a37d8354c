/* The threads take turns on one real thread, against a sequential structure that watches the
 * contract and can be told to misbehave once. */
#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "refs/counter.h"
#include "refs/map.h"
#include "refs/queue.h"
#include "refs/set.h"
#include "refs/stack.h"
#include "tests/support/unit.h"
#include "types/description.h"
#include "types/workload_setup.h"
#include "types/workload_zipf.h"

enum { TURNS = 600, LONGEST_TURN = 40, FAULT_AFTER = 700, HIGHEST_TRACKED = 1 << 18 };

typedef enum {
    SOUND,
    SOMETIMES_EMPTY, /* allowed: misses a value that is there */
    SWAPS_RESULTS,   /* allowed: a counter that hands out 1, 0, 3, 2, ... while it is busy */
    LOSES,
    DUPLICATES,
    INVENTS,
    REFUSES,
} fault;

typedef struct {
    const sequential *structure;
    void *state;
    workload_settings settings;
    fault planted;
    bool prefilled, struck, idle;
    uint64_t calls;
    int64_t held, most_held, least_held;
    bool seen[HIGHEST_TRACKED];
} watched;

static void watch_arguments(watched *self, const method *called, const gb_value arguments[2]) {
    for (unsigned i = 0; i < 2 && called->arguments[i] != ARGUMENT_NONE; i++) {
        bool is_key = called->arguments[i] == ARGUMENT_KEY;
        assert_in_range(arguments[i], 1, is_key ? self->settings.config.key_range : GB_MAX_VALUE);
    }
}

static void watch_change(watched *self, const method *called, const gb_value arguments[2],
                         gb_value result) {
    unsigned last = method_arity(called) - 1;
    if (called->effect == EFFECT_ADDS && called->arguments[last] == ARGUMENT_FRESH_VALUE &&
        arguments[last] != GB_MAX_VALUE) {
        assert_true(arguments[last] < HIGHEST_TRACKED && !self->seen[arguments[last]]);
        self->seen[arguments[last]] = true;
    }
    if (called->effect == EFFECT_ADDS)
        self->held += called->result == RESULT_BOOL ? result != 0 : result == GB_NONE;
    if (called->effect == EFFECT_TAKES)
        self->held -= result != GB_NONE;
    assert_true(self->planted > SWAPS_RESULTS ||
                self->held <= (int64_t)self->settings.config.capacity);
    if (!self->idle && self->held > self->most_held)
        self->most_held = self->held;
    if (!self->idle && self->held < self->least_held)
        self->least_held = self->held;
}

/* Whether the fault strikes this call, which has been applied and gave `result`. */
static bool strike(watched *self, unsigned index, const method *called, const gb_value arguments[2],
                   gb_value *result) {
    sequential_apply *apply = self->structure->apply;
    bool keyed = called->arguments[0] == ARGUMENT_KEY, counts = called->effect == EFFECT_UPDATES;
    bool added = called->effect == EFFECT_ADDS && (*result != 0) == (called->result == RESULT_BOOL);
    bool took = called->effect == EFFECT_TAKES && *result != GB_NONE;
    if (self->planted == LOSES && counts)
        self->structure->load(self->state, result, 1);
    else if (self->planted == LOSES && added)
        apply(self->state, keyed ? index + 1 + (called->result == RESULT_VALUE) : index + 1,
              arguments[0], 0);
    else if (self->planted == DUPLICATES && counts)
        --*result;
    else if (self->planted == DUPLICATES && took)
        apply(self->state, 0, keyed ? arguments[0] : *result, *result);
    else if (self->planted == INVENTS && (counts || (took && called->result == RESULT_VALUE)))
        *result += 1000000;
    else if (self->planted == INVENTS && called->effect == EFFECT_TAKES && keyed && !took)
        *result = true;
    else
        return false;
    return true;
}

static gb_value watched_call(void *context, unsigned thread, unsigned index, gb_value first,
                             gb_value second) {
    watched *self = context;
    const method *called = &type_named(self->structure->type)->methods[index];
    const gb_value arguments[] = {first, second};
    assert_true(thread < self->settings.config.threads);
    watch_arguments(self, called, arguments);
    self->calls++;
    if (self->planted == REFUSES && called->effect == EFFECT_ADDS)
        return called->result == RESULT_VALUE ? second : false;
    if (self->planted == SOMETIMES_EMPTY && called->effect == EFFECT_TAKES && self->calls % 3 == 0)
        return GB_NONE;
    gb_value result = self->structure->apply(self->state, index, first, second);
    assert_true(result != SEQUENTIAL_BLOCKED);
    watch_change(self, called, arguments, result);
    if (self->planted == SWAPS_RESULTS && !self->idle)
        return result ^ 1;
    if (!self->struck && self->prefilled && self->calls > FAULT_AFTER)
        self->struck = strike(self, index, called, arguments, &result);
    return result;
}

typedef struct {
    bool conserved, struck;
    uint64_t calls, empty_calls;
    int64_t most_held, least_held;
    workload_statistic observed;
} trial;

/* Turns are even in length, and thread 0 gets half of them, so that it runs into its limits. */
static void take_turns(const workload *work, workload_thread *threads, unsigned count) {
    rng random = rng_seeded(7, count);
    for (unsigned turn = 0; turn < TURNS; turn++)
        work->run(&threads[turn % 2 ? 0 : rng_below(&random, count)],
                  2 * (1 + rng_below(&random, LONGEST_TURN / 2)));
    for (unsigned i = 0; work->observe && i < count; i++)
        work->observe(&threads[i]);
}

static trial try_workload(const sequential *structure, const workload *work,
                          workload_settings settings, fault planted) {
    watched *self = allocate(1, sizeof *self);
    self->structure = structure;
    self->state = sequential_create(structure, &settings.config);
    self->settings = settings;
    self->planted = planted;
    object target = object_from_reference(structure, LOCK_SPIN);
    for (unsigned i = 0; i < MAX_METHODS; i++)
        target.methods[i].function = (any_function)watched_call;
    if (planted == SWAPS_RESULTS)
        target.options.condition = "quiescent";
    workload_thread *threads = workload_threads_create(work, &target, self, &settings);
    if (work->prefill)
        work->prefill(threads);
    self->prefilled = true;
    self->calls = 0;
    int64_t prefill_peak = self->most_held;
    self->least_held = self->most_held = self->held;
    take_turns(work, threads, settings.config.threads);
    trial out = {.most_held = self->most_held, .least_held = self->least_held};
    for (unsigned i = 0; i < settings.config.threads; i++) {
        out.calls += threads[i].calls;
        out.empty_calls += threads[i].empty_calls;
    }
    assert_true(planted == SWAPS_RESULTS || out.calls == self->calls);
    assert_true(planted != SOUND || !settings.initial || out.most_held <= prefill_peak);
    out.struck = self->struck || planted == REFUSES;
    self->idle = true;
    out.conserved = work->verify(threads, &out.observed, &(failure){""});
    workload_threads_destroy(work, threads);
    sequential_destroy(structure, self->state);
    free(self);
    return out;
}

static workload_settings settings_for(const sequential *structure, const workload *work,
                                      unsigned threads, uint64_t initial) {
    workload_options asked = WORKLOAD_DEFAULTS;
    asked.initial = initial;
    asked.key_range = 200;
    asked.update_percent = 50;
    object target = object_from_reference(structure, LOCK_SPIN);
    asked.key_range = work->finite ? 4000 : asked.key_range;
    workload_settings settings = workload_choose_settings(target.type, work, threads, &asked);
    assert_true(workload_fit(work, &target, &settings, &(failure){""}));
    return settings;
}

static trial try_named(const sequential *structure, const char *name, unsigned threads,
                       uint64_t initial, fault planted) {
    const workload *work = workload_named(type_named(structure->type), name);
    return try_workload(structure, work, settings_for(structure, work, threads, initial), planted);
}

/* Those with a stopwatch have tests of their own, and a hash table counts no ranges. */
static bool suits(const workload *work, const sequential *structure) {
    object target = object_from_reference(structure, LOCK_SPIN);
    workload_settings settings = workload_choose_settings(target.type, work, 2, &WORKLOAD_DEFAULTS);
    return !work->timed && workload_fit(work, &target, &settings, &(failure){""});
}

#define EACH_WORKLOAD(work, structure)                                                             \
    for (const workload *const *(work) = type_named((structure)->type)->workloads; *(work);        \
         (work)++)                                                                                 \
        if (suits(*(work), structure))

static const sequential *const structures[] = {
    &sequential_stack, &sequential_queue,   &sequential_hash_map,      &sequential_hash_set,
    &sequential_btree, &sequential_counter, &sequential_blocking_queue};

TEST(sound_objects_pass_and_are_never_misused) {
    for (size_t i = 0; i < COUNT_OF(structures); i++) {
        EACH_WORKLOAD(work, structures[i]) {
            for (unsigned threads = (*work)->fewest_threads > 1 ? (*work)->fewest_threads : 1;
                 threads <= 5; threads++) {
                trial got =
                    try_named(structures[i], (*work)->name, threads, threads % 2 ? 0 : 30, SOUND);
                assert_true(got.conserved && got.calls > FAULT_AFTER);
                assert_null(got.observed.name);
            }
        }
    }
}

TEST(every_workload_catches_every_fault) {
    for (size_t i = 0; i < COUNT_OF(structures); i++) {
        fault last = structures[i] == &sequential_counter ? INVENTS : REFUSES;
        EACH_WORKLOAD(work, structures[i]) {
            for (fault planted = LOSES; planted <= last; planted++) {
                trial got = try_named(structures[i], (*work)->name, 3, 30, planted);
                /* Some never take, or never take in vain. */
                assert_true(got.struck || planted == DUPLICATES || planted == INVENTS);
                assert_true(got.struck || (*work)->counts_updates);
                if (got.struck && got.conserved)
                    fail_msg("%s on %s missed fault %d", (*work)->name, structures[i]->name,
                             planted);
            }
        }
    }
}

TEST(an_object_that_stays_empty_is_caught) {
    assert_false(try_named(&sequential_stack, "pairs", 2, 0, REFUSES).conserved);
    assert_false(try_named(&sequential_hash_set, "uniform", 2, 0, REFUSES).conserved);
}

TEST(a_small_capacity_holds_and_does_not_stall) {
    const sequential *const queues[] = {&sequential_queue, &sequential_blocking_queue};
    for (size_t i = 0; i < COUNT_OF(queues); i++) {
        EACH_WORKLOAD(work, queues[i]) {
            workload_settings settings = settings_for(queues[i], *work, 4, 0);
            settings.config.capacity = 13;
            trial got = try_workload(queues[i], *work, settings, i ? SOUND : SOMETIMES_EMPTY);
            assert_true(got.conserved && got.calls > TURNS && got.most_held < 13);
        }
    }
}

TEST(empty_calls_are_counted_apart) {
    assert_int_equal(try_named(&sequential_stack, "pairs", 2, 0, SOUND).empty_calls, 0);
    assert_true(try_named(&sequential_stack, "mix", 1, 0, SOUND).empty_calls > 0);
    trial half_full = try_named(&sequential_hash_set, "uniform", 2, 100, SOUND);
    assert_in_range(100 * half_full.empty_calls / half_full.calls, 45, 55);
}

TEST(keyed_objects_stay_at_their_initial_size) {
    EACH_WORKLOAD(work, &sequential_hash_map) {
        trial got = try_named(&sequential_hash_map, (*work)->name, 4, 20, SOUND);
        assert_true((*work)->finite
                        ? got.least_held == 0 && got.most_held == 4000
                        : got.least_held >= 20 && got.most_held > 20 && got.most_held <= 24);
    }
    assert_true(try_named(&sequential_hash_set, "zipf", 2, 200, SOUND).conserved);
}

TEST(a_counter_out_of_order_passes_and_shows_its_disorder) {
    trial got = try_named(&sequential_counter, NULL, 2, 0, SWAPS_RESULTS);
    assert_true(got.conserved);
    assert_string_equal(got.observed.name, "max_disorder");
    assert_true(got.observed.value == 1);
}

TEST(range_and_initial_size_follow_each_other) {
    const object_type *map = type_named("map");
    workload_options asked = WORKLOAD_DEFAULTS;
    workload_settings usual = workload_choose_settings(map, map->workloads[0], 2, &asked);
    assert_true(usual.config.key_range == 65536 && usual.initial == 32768);
    asked.initial = 300;
    assert_int_equal(workload_choose_settings(map, map->workloads[0], 2, &asked).config.key_range,
                     600);
}

TEST(zipf_keys_follow_the_law) {
    enum { RANGE = 5000, DRAWS = 1 << 20 };
    zipf_slices *table = zipf_create(RANGE, 0.99);
    unsigned *hits = allocate(RANGE + 1, sizeof *hits);
    for (uint32_t i = 0; i < DRAWS; i++) {
        uint64_t key = zipf_key(table, i << 12 | (i % 2 ? 0xfff : 0));
        assert_in_range(key, 1, RANGE);
        hits[key]++;
    }
    double total = 0, expected = 0, seen = 0;
    for (unsigned rank = 1; rank <= RANGE; rank++)
        total += pow(rank, -0.99);
    for (unsigned rank = 0; rank < RANGE; rank++) {
        assert_true(hits[zipf_key_of_rank(table, rank)] > 0);
        expected += pow(rank + 1, -0.99) / total;
        seen += (double)hits[zipf_key_of_rank(table, rank)] / DRAWS;
        assert_true(fabs(seen - expected) < 1.0 / ZIPF_SLICES);
    }
    free(hits);
    free(table);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sound_objects_pass_and_are_never_misused),
        cmocka_unit_test(every_workload_catches_every_fault),
        cmocka_unit_test(an_object_that_stays_empty_is_caught),
        cmocka_unit_test(a_small_capacity_holds_and_does_not_stall),
        cmocka_unit_test(empty_calls_are_counted_apart),
        cmocka_unit_test(keyed_objects_stay_at_their_initial_size),
        cmocka_unit_test(a_counter_out_of_order_passes_and_shows_its_disorder),
        cmocka_unit_test(range_and_initial_size_follow_each_other),
        cmocka_unit_test(zipf_keys_follow_the_law),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
