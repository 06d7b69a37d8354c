/* Histories far too long for brute force, whose verdict is known from how they were made. */
#include <string.h>

#include "check/check.h"
#include "refs/map.h"
#include "refs/register.h"
#include "tests/support/histories.h"
#include "tests/support/unit.h"
#include "types/history_only.h"

enum { CALLS = 60000, ADD_AND_TAKE = 3, SMALL_WITNESS = 14 };

static history long_history(history_recipe recipe, uint64_t seed) {
    rng random = rng_seeded(seed, 0);
    recipe.calls = recipe.calls ? recipe.calls : CALLS;
    recipe.reach = recipe.reach ? recipe.reach : 4;
    recipe.tick = 1;
    return random_history(&recipe, &random);
}

static void assert_holds(const history *recorded) {
    assert_int_equal(check_linearizable(recorded, NULL, NULL), VERDICT_HOLDS);
}

static void assert_violated(history *recorded, const char *reason) {
    check_report report = {0};
    assert_int_equal(check_linearizable(recorded, NULL, &report), VERDICT_VIOLATED);
    assert_non_null(strstr(report.reason, reason));
    /* Each pending removal may have to be shown with the value it took. */
    size_t pending = 0;
    for (size_t i = 0; i < report.witness_count; i++)
        pending += call_is_pending(&recorded->calls[report.witness[i]]);
    assert_in_range(report.witness_count, 1, SMALL_WITNESS + 2 * pending);
    check_report_free(&report);
    history_free(recorded);
}

static void append(history *recorded, unsigned method, gb_value argument, gb_value result) {
    uint64_t last = 0;
    for (const call *made = recorded->calls; made < recorded->calls + recorded->count; made++) {
        uint64_t time = call_is_pending(made) ? made->start : made->end;
        last = time > last ? time : last;
    }
    history_add(recorded,
                (call){last + 1, last + 2, {argument}, result, .method = (uint8_t)method});
}

/* Wrong for a queue, with the later value taken first, or for a stack, with the earlier. */
static void append_wrong_order(history *recorded, bool queue) {
    gb_value earlier = 10 * (gb_value)CALLS, later = earlier + 1;
    append(recorded, 0, earlier, true);
    append(recorded, 0, later, true);
    append(recorded, 1, 0, queue ? later : earlier);
    append(recorded, 1, 0, queue ? earlier : later);
}

static void check_containers(history_recipe recipe, void (*alter)(history *recorded)) {
    for (int queue = 0; queue < 2; queue++) {
        recipe.type = queue ? "queue" : "stack";
        recipe.methods = ADD_AND_TAKE;
        history recorded = long_history(recipe, 1);
        if (alter)
            alter(&recorded);
        assert_holds(&recorded);
        append_wrong_order(&recorded, queue);
        assert_violated(&recorded, queue ? "VOrd" : "LIFO");
    }
}

TEST(containers_with_preempted_threads) {
    check_containers((history_recipe){.long_percent = 2}, NULL);
    check_containers((history_recipe){.reach = 64}, NULL);
}

static void lose_some_returns(history *recorded) {
    for (size_t i = 0; i < 16; i++)
        recorded->calls[i].end = CALL_PENDING;
}

TEST(containers_with_a_few_pending_calls) {
    check_containers((history_recipe){0}, lose_some_returns);
}

static void repeat_some_values(history *recorded) {
    for (call *made = recorded->calls; made < recorded->calls + recorded->count; made++) {
        gb_value *value = made->method ? &made->result : &made->arguments[0];
        *value = *value % 1000 == 7 ? 7 : *value;
    }
}

TEST(containers_with_a_repeated_value) {
    check_containers((history_recipe){0}, repeat_some_values);
}

TEST(containers_with_few_values) {
    for (int queue = 0; queue < 2; queue++) {
        history_recipe recipe = {queue ? "queue" : "stack", .methods = ADD_AND_TAKE, .calls = 8000,
                                 .values = 5, .reach = queue ? 8 : 2};
        history recorded = long_history(recipe, 8);
        for (size_t i = 1; i < 4; i++)
            recorded.calls[1000 * i].end = CALL_PENDING;
        assert_holds(&recorded);
        /* Both values are common, so only a search can see that they are out of order. */
        append(&recorded, 0, 1, true);
        for (int i = 0; i < 4; i++)
            append(&recorded, 0, 2, true);
        append(&recorded, 1, 0, queue ? 2 : 1);
        for (int i = 0; queue && i < 40; i++) {
            append(&recorded, 0, 2, true);
            append(&recorded, 1, 0, 2);
        }
        assert_violated(&recorded, "The cause may lie before them");
    }
}

TEST(an_observer_does_not_hide_a_violation) {
    history recorded = long_history((history_recipe){"queue", .methods = 0xf}, 2);
    append_wrong_order(&recorded, true);
    assert_violated(&recorded, "VOrd");
}

TEST(a_busy_key) {
    history set =
        long_history((history_recipe){"set", .methods = 7, .keys = 2, .long_percent = 1}, 3);
    lose_some_returns(&set);
    assert_holds(&set);
    for (int i = 0; i < 20; i++)
        append(&set, 0, 1, true);
    assert_violated(&set, "add(1)");

    history map =
        long_history((history_recipe){"map", .methods = 7, .keys = 2, .long_percent = 1}, 4);
    assert_holds(&map);
    append(&map, MAP_GET, 2, 1);
    assert_violated(&map, "get(2) -> 1");
}

TEST(a_counter) {
    history recorded =
        long_history((history_recipe){"counter", .methods = 3, .pending_percent = 1}, 5);
    assert_holds(&recorded);
    append(&recorded, 1, 0, 5);
    assert_violated(&recorded, "must come after");
}

/* One addition in 40 crashes, and half of those take effect. */
TEST(a_sum_of_various_amounts_with_crashed_additions) {
    rng random = rng_seeded(10, 0);
    history recorded = {.type = type_named("jepsen-counter")};
    for (uint64_t time = 100, sum = 0; recorded.count < CALLS / 10; time += 2) {
        call made = {time - rng_below(&random, 20), time + rng_below(&random, 20),
                     .method = rng_below(&random, 5) ? JEPSEN_ADD : JEPSEN_READ};
        if (made.method == JEPSEN_ADD) {
            made.arguments[0] = 1 + rng_below(&random, 4);
            made.end = rng_below(&random, 40) ? made.end : CALL_PENDING;
        }
        sum += call_is_pending(&made) && rng_below(&random, 2) ? 0 : made.arguments[0];
        made.result = made.method == JEPSEN_READ ? sum : 0;
        history_add(&recorded, made);
    }
    assert_holds(&recorded);
    append(&recorded, JEPSEN_READ, 0, 1);
    assert_violated(&recorded, "the sum was at least");
}

TEST(a_register_with_many_crashed_calls) {
    history recorded = long_history((history_recipe){"register", .methods = 7, .calls = 2000,
                                                     .values = 5, .reach = 2, .pending_percent = 5},
                                    6);
    assert_holds(&recorded);
    append(&recorded, REGISTER_READ, 0, 6);
    assert_violated(&recorded, "read() -> 6");
}

TEST(a_late_fault_in_a_busy_register) {
    history recorded = long_history(
        (history_recipe){"register", .methods = 7, .calls = 8000, .values = 4, .reach = 10}, 9);
    append(&recorded, REGISTER_WRITE, 1, 0);
    append(&recorded, REGISTER_READ, 0, 2);
    /* Too little to rule out every order of the earlier calls. */
    check_limits limits = {.memory_bytes = 4 << 20};
    assert_int_equal(check_linearizable(&recorded, &limits, NULL), VERDICT_VIOLATED);
    history_free(&recorded);
}

TEST(limits_end_the_search_without_a_verdict) {
    history recorded = long_history(
        (history_recipe){"queue", .methods = 0xf, .calls = 4000, .values = 50, .reach = 40}, 7);
    const check_limits limits[] = {{.seconds = 0.01}, {.memory_bytes = 1 << 20}};
    for (int i = 0; i < 2; i++) {
        check_report report = {0};
        assert_int_equal(check_linearizable(&recorded, &limits[i], &report), VERDICT_INCONCLUSIVE);
        assert_non_null(strstr(report.reason, i ? "memory limit of 1 MiB" : "time limit"));
        check_report_free(&report);
    }
    history_free(&recorded);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(containers_with_preempted_threads),
        cmocka_unit_test(containers_with_a_few_pending_calls),
        cmocka_unit_test(containers_with_a_repeated_value),
        cmocka_unit_test(containers_with_few_values),
        cmocka_unit_test(an_observer_does_not_hide_a_violation),
        cmocka_unit_test(a_busy_key),
        cmocka_unit_test(a_counter),
        cmocka_unit_test(a_sum_of_various_amounts_with_crashed_additions),
        cmocka_unit_test(a_register_with_many_crashed_calls),
        cmocka_unit_test(a_late_fault_in_a_busy_register),
        cmocka_unit_test(limits_end_the_search_without_a_verdict),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
