/* The searches that stand in for the general one, against it and against brute force. */
#include "base/order.h"
#include "check/container_search.h"
#include "tests/check/properties.h"

/* Those are for the monitor to find. */
static void drop_refusals(history *recorded) {
    for (call *made = recorded->calls; made < recorded->calls + recorded->count; made++)
        made->result = made->method ? made->result : true;
}

static void compare_container_search(const char *type, unsigned methods, container_search *search) {
    rng random = rng_seeded(11, methods);
    uint64_t held = 0, drawn = history_count();
    for (uint64_t i = 0; i < drawn; i++) {
        history recorded =
            i % 2
                ? small_history((history_recipe){type, .methods = methods, .values = 1 + i / 2 % 4},
                                &random)
                : crossing_lifetimes(type, &random);
        for (call *made = recorded.calls; i % 2 == 0 && made < recorded.calls + recorded.count;
             made++) {
            gb_value *value = made->method ? &made->result : &made->arguments[0];
            *value = *value == GB_NONE ? GB_NONE : 1 + *value % (2 + i / 2 % 2);
        }
        drop_refusals(&recorded);
        check_budget budget = budget_start(NULL);
        bool holds = linearizable_by_definition(&recorded);
        require(search(&recorded, &budget, NULL) == (holds ? VERDICT_HOLDS : VERDICT_VIOLATED),
                &recorded, holds ? "this history is linearizable" : "this history is not");
        held += holds;
        history_free(&recorded);
    }
    assert_both_verdicts_common(held, drawn);
}

TEST(container_searches_decide_repeated_values) {
    compare_container_search("queue", ADD_AND_TAKE, search_queue);
    compare_container_search("stack", with_peek("stack"), search_stack);
}

/* Long enough for pending calls to be dropped and for sets of stacks to be collected. */
TEST(container_searches_agree_with_the_general_one) {
    rng random = rng_seeded(12, 0);
    uint64_t held = 0, undecided = 0, drawn = history_count() / 20;
    for (uint64_t i = 0; i < drawn; i++) {
        history_recipe recipe = {i % 2 ? "queue" : "stack",
                                 .methods = i % 2 ? ADD_AND_TAKE : with_peek("stack"),
                                 .calls = 20 + rng_below(&random, 80),
                                 .values = 2 + rng_below(&random, 3),
                                 .reach = 1 + rng_below(&random, 2),
                                 .tick = 1 + rng_below(&random, 2),
                                 .pending_percent = rng_below(&random, 4),
                                 .faults = rng_below(&random, 3)};
        history recorded = random_history(&recipe, &random);
        drop_refusals(&recorded);
        check_budget budget = budget_start(NULL);
        verdict found = (i % 2 ? search_queue : search_stack)(&recorded, &budget, NULL);
        verdict searched = search_alone(&recorded, NULL);
        bool open = found == VERDICT_INCONCLUSIVE || searched == VERDICT_INCONCLUSIVE;
        require(found == searched || open, &recorded, "the searches differ");
        undecided += open;
        held += found == VERDICT_HOLDS;
        history_free(&recorded);
    }
    assert_in_range(undecided, 0, drawn / 4);
    assert_both_verdicts_common(held, drawn);
}

TEST(a_window_refutes_only_what_is_wrong) {
    rng random = rng_seeded(13, 0);
    uint64_t refuted = 0, drawn = history_count() / 40;
    for (uint64_t i = 0; i < drawn; i++) {
        history_recipe recipe = {"register",
                                 .methods = ALL_METHODS,
                                 .calls = 200,
                                 .values = 4,
                                 .reach = 1 + rng_below(&random, 3),
                                 .tick = 1 + rng_below(&random, 2),
                                 .pending_percent = i % 5 == 0,
                                 .long_percent = i % 7 == 0,
                                 .faults = rng_below(&random, 6)};
        history recorded = random_history(&recipe, &random);
        specification spec = specification_of_reference(&recorded, false);
        uint32_t *members = order_by(&recorded.calls->start, sizeof(call), recorded.count);
        search_task task = {.spec = &spec, .members = members, .count = recorded.count};
        check_budget budget = budget_start(NULL);
        check_report report = {0};
        uint64_t time = search_member(&task, 120 + rng_below(&random, 80))->start;
        if (search_refutes_window(&task, time, &budget, &report)) {
            require(search_run(&task, &budget, &(search_outcome){0}) == VERDICT_VIOLATED &&
                        report.witness_count,
                    &recorded, "a window was wrongly refuted");
            refuted++;
        }
        check_report_free(&report);
        free(members);
        specification_free(&spec);
        history_free(&recorded);
    }
    assert_both_verdicts_common(refuted, drawn);
}

static bool holds_if_pending_calls_repeat(const history *recorded) {
    specification spec = specification_of_reference(recorded, false);
    uint32_t *members = order_by(&recorded->calls->start, sizeof(call), recorded->count);
    search_task task = {&spec, members, recorded->count, .repeat_optional = true};
    check_budget budget = budget_start(NULL);
    verdict found = search_run(&task, &budget, &(search_outcome){0});
    free(members);
    specification_free(&spec);
    return found == VERDICT_HOLDS;
}

TEST(letting_pending_calls_repeat_loses_no_order) {
    rng random = rng_seeded(9, 0);
    uint64_t held = 0, drawn = history_count();
    for (uint64_t i = 0; i < drawn; i++) {
        history recorded = small_history(
            (history_recipe){i % 2 ? "register" : "lock", .methods = ALL_METHODS, .values = 3},
            &random);
        bool holds = holds_if_pending_calls_repeat(&recorded);
        require(holds || !linearizable_by_definition(&recorded), &recorded, "an order was lost");
        held += holds;
        history_free(&recorded);
    }
    assert_both_verdicts_common(held, drawn);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(container_searches_decide_repeated_values),
        cmocka_unit_test(container_searches_agree_with_the_general_one),
        cmocka_unit_test(a_window_refutes_only_what_is_wrong),
        cmocka_unit_test(letting_pending_calls_repeat_loses_no_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
