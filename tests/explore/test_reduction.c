/* The reduction must lose no result and no order of calls that plain enumeration finds. */
#include "tests/explore/random_code.h"

static void compare_with_enumeration(memory_kind model, unsigned bound, unsigned programs) {
    uint64_t reduced_executions = 0, plain_executions = 0;
    for (unsigned seed = 0; seed < programs * test_scale(); seed++) {
        rng random = rng_seeded(seed, bound);
        random_code code = draw_code(&random, 4 + seed % 4);
        outcome_set reduced = behaviours(&code, model, (systematic_settings){.bound = bound}, true,
                                         &reduced_executions);
        outcome_set plain =
            behaviours(&code, model, (systematic_settings){.bound = bound, .unreduced = true}, true,
                       &plain_executions);
        if (reduced.count != plain.count ||
            memcmp(reduced.results, plain.results, plain.count * plain.width * sizeof(gb_value)) !=
                0)
            fail_msg("seed %u: %zu behaviours with the reduction, %zu without", seed, reduced.count,
                     plain.count);
        outcome_set_free(&reduced);
        outcome_set_free(&plain);
    }
    assert_true(bound == 1 ? reduced_executions <= plain_executions
                           : reduced_executions < plain_executions);
}

TEST(nothing_is_lost_without_a_bound) {
    compare_with_enumeration(MEMORY_SC, UNBOUNDED, 1500);
    compare_with_enumeration(MEMORY_C11, UNBOUNDED, 600);
}

TEST(nothing_is_lost_within_a_bound) {
    for (unsigned bound = 1; bound <= 3; bound++) {
        compare_with_enumeration(MEMORY_SC, bound, 500);
        compare_with_enumeration(MEMORY_C11, bound, 400);
    }
}

/* Whether `orders` has the behaviour's results with at least its calls in order. */
static bool has_as_ordered(const outcome_set *orders, const gb_value *behaviour, unsigned calls) {
    unsigned results = orders->width - calls;
    for (size_t i = 0; i < orders->count; i++) {
        const gb_value *other = &orders->results[i * orders->width];
        bool covers = memcmp(other, behaviour, results * sizeof *other) == 0;
        for (unsigned call = results; call < orders->width; call++)
            covers &= !(behaviour[call] & ~other[call]);
        if (covers)
            return true;
    }
    return false;
}

TEST(graphs_give_every_result_and_order_of_calls_under_sc) {
    for (unsigned seed = 0; seed < 1500 * test_scale(); seed++) {
        rng random = rng_seeded(seed, 0);
        random_code code = draw_code(&random, 4 + seed % 5);
        uint64_t executions = 0;
        outcome_set graphs = graph_behaviours(&code, MEMORY_SC, true, &executions);
        outcome_set plain = behaviours(&code, MEMORY_SC,
                                       (systematic_settings){.bound = UNBOUNDED, .unreduced = true},
                                       true, &executions);
        for (size_t i = 0; i < graphs.count; i++)
            if (!outcome_set_has(&plain, &graphs.results[i * graphs.width]))
                fail_msg("seed %u: a behaviour that no interleaving has", seed);
        for (size_t i = 0; i < plain.count; i++)
            if (!has_as_ordered(&graphs, &plain.results[i * plain.width], code.count))
                fail_msg("seed %u: a behaviour is lost", seed);
        outcome_set_free(&graphs);
        outcome_set_free(&plain);
    }
}

/* Loads commute, so only the calls and returns tell these schedules apart. */
TEST(calls_and_returns_are_events) {
    random_code code = {.threads = 2,
                        .count = 2,
                        .code = {{.thread = 0, .kind = OP_LOAD}, {.thread = 1, .kind = OP_LOAD}}};
    uint64_t executions = 0;
    outcome_set orders =
        behaviours(&code, MEMORY_SC, (systematic_settings){.bound = UNBOUNDED}, true, &executions);
    assert_int_equal(orders.count, 2);
    outcome_set_free(&orders);
}

TEST(a_search_knows_when_its_bound_cut_it) {
    random_code code = {.threads = 2,
                        .count = 4,
                        .code = {{.kind = OP_EXCHANGE},
                                 {.kind = OP_EXCHANGE},
                                 {.thread = 1, .kind = OP_EXCHANGE},
                                 {.thread = 1, .kind = OP_EXCHANGE}}};
    const size_t interleavings[] = {2, 4, 6};
    for (unsigned bound = 0; bound < 3; bound++) {
        uint64_t executions = 0;
        outcome_set found =
            behaviours(&code, MEMORY_SC, (systematic_settings){.bound = bound}, false, &executions);
        assert_int_equal(found.count, interleavings[bound]);
        assert_int_equal(systematic_hit_bound(), bound < 2);
        outcome_set_free(&found);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nothing_is_lost_without_a_bound),
        cmocka_unit_test(nothing_is_lost_within_a_bound),
        cmocka_unit_test(graphs_give_every_result_and_order_of_calls_under_sc),
        cmocka_unit_test(calls_and_returns_are_events),
        cmocka_unit_test(a_search_knows_when_its_bound_cut_it),
    };
    return cmocka_run_group_tests(tests, open_runtime, NULL);
}
