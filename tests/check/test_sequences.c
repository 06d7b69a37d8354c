/* Containers with a bound, against brute force and on long runs. */
#include "check/sequence_search.h"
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

static uint64_t pause_for(rng *random) {
    return 1 + rng_below(random, rng_below(random, 500) ? 8 : 4000);
}

/* Threads that call without a break, and mostly add, so that they keep meeting at full. */
static history crowded_run(const sequential *reference, uint64_t seed) {
    rng random = rng_seeded(seed, 0);
    history recorded = {.type = reference_type(reference), .reference = reference};
    void *state = sequential_create(reference, &recorded.config);
    uint64_t starts[THREADS] = {0}, instants[THREADS] = {0};
    while (recorded.count < LONG_RUN) {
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
        history recorded = crowded_run(reference_variant(base, bound, 0), i);
        assert_int_equal(whole_check(&recorded), VERDICT_HOLDS);
        recorded.reference = reference_variant(base, bound + 1, 0);
        assert_int_equal(whole_check(&recorded), VERDICT_VIOLATED);
        recorded.reference = reference_variant(base, bound - 1, 0);
        assert_int_equal(whole_check(&recorded), VERDICT_VIOLATED);
        history_free(&recorded);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bounded_containers_match_the_definition),
        cmocka_unit_test(long_crowded_runs_get_a_verdict),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
