/* Containers with a bound, deques, channels and priority queues, against brute force and on long
 * runs. */
#include "check/monitors.h"
#include "check/sequence_search.h"
#include "refs/channel.h"
#include "refs/deque.h"
#include "refs/queue.h"
#include "refs/stack.h"
#include "tests/check/properties.h"
#include "types/reference.h"

enum { THREADS = 4, LONG_RUN = 40000 };

static verdict search_alone_with(const history *recorded, bool counts_only) {
    check_budget budget = budget_start(NULL);
    unsigned at_front = recorded->type->monitor == MONITOR_QUEUE ? ~0U : 0;
    if (recorded->type->monitor == MONITOR_DEQUE)
        at_front = 1U << type_method_named(recorded->type, "steal");
    return search_sequence(recorded, (sequence_rules){at_front, counts_only}, &budget, NULL);
}

static void compare_many(const sequential *base, unsigned methods, size_t most_bound) {
    rng random = rng_seeded(21, methods);
    uint64_t held = 0, drawn = history_count() / 2;
    for (uint64_t i = 0; i < drawn; i++) {
        size_t bound = most_bound ? 1 + i % most_bound : 0;
        unsigned waits = most_bound && i % 7 == 0 ? 1U << i % 2 : 0;
        history_recipe recipe = {base->type, reference_variant(base, bound, waits),
                                 .methods = i % 4 ? methods & ~(1U << 3) : methods,
                                 .values = i % 5 ? 0 : 2};
        history recorded = small_history(recipe, &random);
        bool holds = linearizable_by_definition(&recorded);
        verdict wanted = holds ? VERDICT_HOLDS : VERDICT_VIOLATED;
        check_report report = {0};
        require(search_alone_with(&recorded, false) == wanted, &recorded, "the search differs");
        require(!holds || search_alone_with(&recorded, true) == wanted, &recorded, "the count");
        require(check_linearizable(&recorded, NULL, &report) == wanted, &recorded, "the check");
        require(holds == !report.witness_count, &recorded, "a wrong report");
        held += holds;
        check_report_free(&report);
        history_free(&recorded);
    }
    assert_both_verdicts_common(held, drawn);
}

TEST(bounded_containers_match_the_definition) {
    compare_many(&sequential_queue, ADD_AND_TAKE, 3);
    compare_many(&sequential_queue, ALL_METHODS, 2);
    compare_many(&sequential_stack, ADD_AND_TAKE, 3);
    compare_many(&sequential_stack, with_peek("stack"), 2);
}

TEST(deques_and_channels_match_the_definition) {
    compare_many(&sequential_deque, ALL_METHODS, 0);
    compare_many(&sequential_deque, ALL_METHODS, 2);
    compare_many(&sequential_channel, ALL_METHODS, 0);
    compare_many(&sequential_channel, ALL_METHODS, 2);
}

/* Rising values would make a priority queue a stack. */
static history priority_history(history_recipe recipe, rng *random) {
    recipe.values = recipe.values ? recipe.values : UINT32_MAX;
    return recipe.calls ? random_history(&recipe, random) : small_history(recipe, random);
}

static bool is_plain(const history *recorded) {
    for (const call *made = recorded->calls; made < recorded->calls + recorded->count; made++)
        if (made->method == 1 && call_is_pending(made))
            return false;
    return true;
}

TEST(the_priority_monitor_decides_distinct_values_unless_a_removal_is_pending) {
    rng random = rng_seeded(22, 0);
    uint64_t held = 0, drawn = 2 * history_count();
    for (uint64_t i = 0; i < drawn; i++) {
        history_recipe recipe = {"priority-queue", .methods = i % 2 ? ALL_METHODS : ADD_AND_TAKE,
                                 .values = i % 5 ? 0 : 3};
        history recorded =
            i % 3 ? priority_history(recipe, &random) : crossing_lifetimes(recipe.type, &random);
        bool holds = linearizable_by_definition(&recorded);
        check_budget budget = budget_start(NULL);
        check_report report = {0};
        verdict found = monitor_container(&recorded, &budget, &report);
        if (found == VERDICT_INCONCLUSIVE)
            require(recipe.values || !is_plain(&recorded), &recorded, "no verdict");
        else
            require((found == VERDICT_HOLDS) == holds, &recorded, "a wrong verdict");
        require((found == VERDICT_VIOLATED) == !!report.reason, &recorded, "a wrong report");
        held += holds;
        check_report_free(&report);
        history_free(&recorded);
    }
    assert_both_verdicts_common(held, drawn);
}

static uint64_t pause_for(rng *random) {
    return 1 + rng_below(random, rng_below(random, 500) ? 8 : 4000);
}

/* Threads that call without a break, and mostly add, so that they keep meeting at full. */
static history crowded_run(const sequential *reference, uint64_t seed, size_t calls) {
    rng random = rng_seeded(seed, 0);
    history recorded = {.type = reference_type(reference), .reference = reference};
    void *state = sequential_create(reference, &recorded.config);
    uint64_t starts[THREADS] = {0}, instants[THREADS] = {0};
    while (recorded.count < calls) {
        unsigned next = 0;
        for (unsigned thread = 0; thread < THREADS; thread++)
            next = instants[thread] < instants[next] ? thread : next;
        call made = {starts[next], instants[next] + pause_for(&random), .thread = next};
        made.method = rng_below(&random, 100) < (recorded.count % 20000 < 16000 ? 40 : 70);
        made.arguments[0] = made.method ? 0 : recorded.count + 1;
        made.result = sequential_call(reference, state, next, made.method, made.arguments);
        history_add(&recorded, made);
        starts[next] = made.end + 1;
        instants[next] = starts[next] + pause_for(&random);
    }
    sequential_destroy(reference, state);
    return recorded;
}

static verdict whole_check(const history *recorded) {
    return check_linearizable(recorded, &(check_limits){.seconds = 120}, NULL);
}

TEST(long_crowded_runs_get_a_verdict) {
    static const size_t bounds[] = {2, 16, 1024};
    for (size_t i = 0; i < 2 * sizeof bounds / sizeof *bounds; i++) {
        const sequential *base = i % 2 ? &sequential_stack : &sequential_queue;
        size_t bound = bounds[i / 2];
        history recorded = crowded_run(reference_variant(base, bound, 0), i, LONG_RUN);
        assert_int_equal(whole_check(&recorded), VERDICT_HOLDS);
        recorded.reference = reference_variant(base, bound + 1, 0);
        assert_int_equal(whole_check(&recorded), VERDICT_VIOLATED);
        recorded.reference = reference_variant(base, bound - 1, 0);
        assert_int_equal(whole_check(&recorded), VERDICT_VIOLATED);
        history_free(&recorded);
    }
}

/* It has two pushes whose order shows only when they are popped, a thousand values later. */
TEST(a_deep_stack_is_not_searched_again_from_the_bottom) {
    history recorded = crowded_run(reference_variant(&sequential_stack, 1024, 0), 15, 400000);
    assert_int_equal(whole_check(&recorded), VERDICT_HOLDS);
    history_free(&recorded);
}

TEST(long_runs_of_the_other_containers_get_a_verdict) {
    static const char *const types[] = {"deque", "channel", "priority-queue"};
    for (size_t i = 0; i < sizeof types / sizeof *types; i++) {
        rng random = rng_seeded(23, i);
        history_recipe recipe = {types[i], .methods = i == 1 ? ADD_AND_TAKE : ALL_METHODS,
                                 .calls = LONG_RUN, .reach = 2, .tick = 1};
        history recorded =
            i == 2 ? priority_history(recipe, &random) : random_history(&recipe, &random);
        assert_int_equal(whole_check(&recorded), VERDICT_HOLDS);
        /* The middle one of three values can leave none of them first. */
        uint64_t time = (uint64_t)1 << 40;
        for (gb_value value = 1; value <= 3; value++, time += 2)
            history_add(&recorded,
                        (call){time, time + 1, {GB_MAX_VALUE - value}, true, .method = 0});
        history_add(&recorded, (call){time, time + 1, {0}, GB_MAX_VALUE - 2, .method = 1});
        assert_int_equal(whole_check(&recorded), VERDICT_VIOLATED);
        history_free(&recorded);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bounded_containers_match_the_definition),
        cmocka_unit_test(deques_and_channels_match_the_definition),
        cmocka_unit_test(the_priority_monitor_decides_distinct_values_unless_a_removal_is_pending),
        cmocka_unit_test(long_runs_of_the_other_containers_get_a_verdict),
        cmocka_unit_test(a_deep_stack_is_not_searched_again_from_the_bottom),
        cmocka_unit_test(long_crowded_runs_get_a_verdict),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
