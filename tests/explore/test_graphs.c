/* The search over graphs, with each of its reductions, against the search over interleavings, on
 * compiled programs with retry and wait loops, fences, locks and allocation. */
#include <math.h>

#include "explore/instrument/instrument.h"
#include "refine/explore/search.h"
#include "tests/explore/explored.h"
#include "tests/explore/scale.h"

enum { MOST_INTERLEAVINGS = 20000, PARTS = 60000 };

static explored_object subject;

static int open_plugin(void **unused) {
    (void)unused;
    static object_list objects;
    objects = load_test_plugin("random_loops.c");
    failure why;
    claim claimed;
    const object *target = objects.items[0];
    const char *path = instrumented_library_for(target, &why);
    return !path || !claim_parse(target->options.condition, target->type, &claimed, &why) ||
           !explored_object_open(&subject, target, claimed, path, &why);
}

static testbed_setup draw_setup(unsigned seed, unsigned threads, bool all_alike) {
    rng random = rng_seeded(seed, threads);
    testbed_setup setup = {
        .client = {.type = subject.native->type, .threads = threads, .count = threads},
        .memory = (memory_kind)(seed % MEMORY_KINDS)};
    gb_value part = 0;
    for (unsigned thread = 0; thread < threads; thread++) {
        part = all_alike && thread > 1 ? part : 1 + rng_below(&random, PARTS);
        setup.client.calls[thread] =
            (program_call){.made.arguments = {part}, .part = (uint8_t)thread};
    }
    return setup;
}

typedef struct {
    search_summary summary;
    outcome_set outcomes;
} searched;

static searched search(const testbed_setup *setup, search_plan plan) {
    static counterexample witness;
    searched result = {.outcomes.width = setup->client.count};
    plan.systematic.bound = UNBOUNDED;
    plan.deadline = INFINITY;
    plan.outcomes = &result.outcomes;
    result.summary = search_testbed(&subject, setup, &plan, &witness);
    assert_int_not_equal(result.summary.found, FINDING_UNSUPPORTED);
    if (result.summary.found == FINDING_LOAD_BUFFERING)
        result.summary = (search_summary){0};
    return result;
}

static bool has_all(const outcome_set *larger, const outcome_set *smaller) {
    for (size_t i = 0; i < smaller->count; i++)
        if (!outcome_set_has(larger, &smaller->results[i * smaller->width]))
            return false;
    return true;
}

static bool is_decided(const searched *done) {
    return done->summary.finished || done->summary.found;
}

/* The reference may have been kept from a stale value on a late turn, and so may have less. */
static void expect_same(unsigned seed, searched reduced, searched reference) {
    bool may_lack = reference.summary.limits;
    if (!reduced.summary.found != !reference.summary.found && !(may_lack && reduced.summary.found))
        fail_msg("seed %u: finding %d with the reduction, %d without", seed, reduced.summary.found,
                 reference.summary.found);
    if (!reduced.summary.found &&
        (!has_all(&reduced.outcomes, &reference.outcomes) ||
         (!may_lack && reduced.outcomes.count != reference.outcomes.count)))
        fail_msg("seed %u: %zu outcomes with the reduction, %zu without", seed,
                 reduced.outcomes.count, reference.outcomes.count);
}

TEST(graphs_find_what_interleavings_find) {
    unsigned programs = 140 * test_scale(), compared = 0, faulty = 0, by_graphs = 0;
    for (unsigned seed = 0; seed < programs; seed++) {
        testbed_setup setup = draw_setup(seed, seed % 10 < 2 ? 2 : 3, false);
        searched graphs = search(&setup, (search_plan){.most_schedules = MOST_INTERLEAVINGS});
        searched plain = search(
            &setup, (search_plan){.without_graphs = true, .most_schedules = MOST_INTERLEAVINGS});
        if (is_decided(&graphs) && is_decided(&plain)) {
            expect_same(seed, graphs, plain);
            compared++;
            faulty += plain.summary.found != FINDING_NONE;
            by_graphs +=
                graphs.summary.finished && graphs.summary.schedules < plain.summary.schedules;
        }
        outcome_set_free(&graphs.outcomes);
        outcome_set_free(&plain.outcomes);
    }
    print_message("%u compared, %u faulty, %u with fewer runs\n", compared, faulty, by_graphs);
    assert_true(compared > programs * 3 / 4 && faulty > programs / 20 && by_graphs > programs / 2);
}

static int ascending(const void *left, const void *right) {
    return (*(const gb_value *)left > *(const gb_value *)right) -
           (*(const gb_value *)left < *(const gb_value *)right);
}

/* All threads but the first are alike, so their results are put in order. */
static searched up_to_symmetry(searched done) {
    outcome_set sorted = {.width = done.outcomes.width};
    for (size_t i = 0; i < done.outcomes.count; i++) {
        gb_value *results = &done.outcomes.results[i * sorted.width];
        qsort(results + 1, sorted.width - 1, sizeof *results, ascending);
        outcome_set_add(&sorted, results);
    }
    outcome_set_free(&done.outcomes);
    return (searched){done.summary, sorted};
}

TEST(leaving_out_mirror_images_loses_nothing) {
    unsigned programs = 40 * test_scale(), shrunk = 0;
    for (unsigned seed = 0; seed < programs; seed++) {
        testbed_setup setup = draw_setup(seed, seed % 8 < 2 ? 4 : 3, true);
        search_plan plan = {.most_schedules = MOST_INTERLEAVINGS};
        searched all = up_to_symmetry(search(&setup, plan));
        plan.assumes = ASSUME_INDICES_ALIKE;
        searched mirrored = up_to_symmetry(search(&setup, plan));
        if (is_decided(&all) && is_decided(&mirrored))
            expect_same(seed, mirrored, all);
        shrunk += mirrored.summary.finished && mirrored.summary.executions < all.summary.executions;
        outcome_set_free(&all.outcomes);
        outcome_set_free(&mirrored.outcomes);
    }
    assert_true(shrunk > programs / 4);
}

TEST(workers_share_a_search_without_loss) {
    unsigned shared = 0;
    for (unsigned seed = 0; shared < 1 * test_scale(); seed++) {
        testbed_setup setup = draw_setup(seed, 4, false);
        searched alone = search(&setup, (search_plan){.most_schedules = MOST_INTERLEAVINGS});
        if (alone.summary.finished && alone.summary.schedules > MOST_INTERLEAVINGS / 2) {
            searched together = search(&setup, (search_plan){.workers = 3, .estimates = true});
            assert_true(together.summary.finished);
            expect_same(seed, together, alone);
            assert_true(together.summary.estimate > (double)alone.summary.schedules / 100 &&
                        together.summary.estimate < (double)alone.summary.schedules * 100);
            outcome_set_free(&together.outcomes);
            shared++;
        }
        outcome_set_free(&alone.outcomes);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(graphs_find_what_interleavings_find),
                                       cmocka_unit_test(leaving_out_mirror_images_loses_nothing),
                                       cmocka_unit_test(workers_share_a_search_without_loss)};
    return cmocka_run_group_tests(tests, open_plugin, NULL);
}
