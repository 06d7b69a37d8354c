#include "check/waiting.h"
#include "refs/map.h"
#include "refs/queue.h"
#include "tests/conditions/sample.h"
#include "types/reference.h"

static bool may_be_spurious(const ordering *tried, size_t index) {
    const history *recorded = tried->recorded;
    const call *made = &recorded->calls[index];
    result_kind kind = recorded->type->methods[made->method].result;
    return tried->methods >> made->method & 1 && !call_is_pending(made) && !made->result &&
           (kind == RESULT_BOOL || kind == RESULT_VALUE) && overlaps_another(recorded, index);
}

/* Tries every set of the failures as the spurious ones. */
static bool replays_without_some_failures(const ordering *tried, size_t count) {
    unsigned candidates = 0;
    for (size_t i = 0; i < count; i++)
        candidates |= (unsigned)may_be_spurious(tried, tried->order[i]) << i;
    for (unsigned spurious = candidates;; spurious = (spurious - 1) & candidates) {
        size_t real[MOST_CALLS], kept = 0;
        gb_value results[MOST_CALLS];
        recorded_results(tried->recorded, results);
        for (size_t i = 0; i < count; i++)
            if (!(spurious >> i & 1))
                real[kept++] = tried->order[i];
        if (replays(tried->recorded, real, kept, results))
            return true;
        if (!spurious)
            return false;
    }
}

static void compare_with_definition(const char *type_name, const char *text,
                                    void (*adjust)(history *recorded)) {
    rng random = rng_seeded(10, strlen(text));
    verdict_tally seen = {0};
    for (unsigned round = sample_count(4000); round > 0; round--) {
        sample drawn;
        sample_draw_times(&drawn, type_name, 6, &random);
        if (adjust)
            adjust(&drawn.recorded);
        sample_draw_calls(&drawn, 3, &random);
        sample_draw_results(&drawn, &random, 3);
        for (size_t i = 0; i < drawn.recorded.count; i++)
            if (drawn.calls[i].result == SEQUENTIAL_BLOCKED || rng_below(&random, 5) == 0)
                drawn.calls[i].result = 0;
        ordering tried = ordering_by_precedence(&drawn.recorded);
        tried.accepts = replays_without_some_failures;
        tried.methods = claim_of(text, &drawn.recorded).methods;
        expect_verdict(text, &drawn.recorded, some_order_is_accepted(&tried, 0, 0), &seen);
    }
    expect_both_sides(seen);
}

static void make_dequeue_wait(history *recorded) {
    recorded->reference = &sequential_blocking_queue;
}

static void hold_one_value(history *recorded) {
    recorded->reference = reference_variant(recorded->reference, 1, 0);
}

static void wait_at_one_value(history *recorded) {
    recorded->reference = reference_variant(recorded->reference, 1, 1U << QUEUE_ENQUEUE);
}

TEST(containers_match_the_definition) {
    compare_with_definition("queue", "dequeue=may-fail", NULL);
    compare_with_definition("queue", "enqueue,dequeue=may-fail", NULL);
    compare_with_definition("queue", "dequeue=may-fail", make_dequeue_wait);
    compare_with_definition("queue", "may-fail", hold_one_value);
    compare_with_definition("queue", "may-fail", wait_at_one_value);
    compare_with_definition("stack", "may-fail", NULL);
}

/* A put that returns GB_NONE may have stored its value or not. */
TEST(keyed_types_match_the_definition) {
    compare_with_definition("map", "put,get=may-fail", NULL);
    compare_with_definition("set", "may-fail", NULL);
}

TEST(a_long_run_gets_a_verdict_and_a_lone_failure_is_named) {
    sample empty;
    sample_start(&empty, "queue", 0);
    history recorded = empty.recorded;
    recorded.calls = NULL;
    for (uint64_t i = 0, time = 0; i < 50000; i++, time += 10) {
        history_add(&recorded, (call){time, time + 1, {i + 1}, true, .method = QUEUE_ENQUEUE});
        history_add(&recorded, (call){time + 2, time + 3, .method = QUEUE_DEQUEUE});
        history_add(&recorded, (call){time + 3, time + 4, .method = QUEUE_DEQUEUE});
        history_add(&recorded, (call){time + 5, time + 6, {0}, i + 1, .method = QUEUE_DEQUEUE});
    }
    assert_int_equal(verdict_of("dequeue=may-fail", &recorded), VERDICT_HOLDS);
    assert_int_equal(verdict_of("enqueue=may-fail", &recorded), VERDICT_VIOLATED);

    recorded.calls[100001].end--;
    claim claimed = claim_of("dequeue=may-fail", &recorded);
    check_report report = {0};
    assert_int_equal(check_history(&recorded, &claimed, &(check_limits){0}, &report),
                     VERDICT_VIOLATED);
    assert_non_null(strstr(report.reason, "overlaps no other call"));
    assert_int_equal(report.witness[1], 100001);
    check_report_free(&report);
    history_free(&recorded);
}

static bool explains_waiting(const char *text, const history *recorded) {
    claim claimed = claim_of(text, recorded);
    return failures_explain_waiting(recorded, &claimed, &(check_limits){0});
}

/* Once by counting, and once as for a type of which nothing is known, with either kind of order. */
TEST(a_failed_enqueue_may_leave_a_dequeue_waiting) {
    object_type unknown = *type_named("queue");
    unknown.failures_change_nothing = false;
    for (int way = 0; way < 3; way++) {
        sample stuck;
        sample_start(&stuck, "queue", 2);
        stuck.recorded.type = way ? &unknown : stuck.recorded.type;
        stuck.recorded.predecessors = way == 2 ? stuck.predecessors : NULL;
        stuck.calls[0] = (call){1, CALL_PENDING, .method = QUEUE_DEQUEUE};
        stuck.calls[1] = (call){2, 3, {1}, false, .thread = 1, .method = QUEUE_ENQUEUE};
        assert_false(explains_waiting("enqueue=may-fail", &stuck.recorded));
        make_dequeue_wait(&stuck.recorded);
        assert_true(explains_waiting("enqueue=may-fail", &stuck.recorded));
        assert_false(explains_waiting("linearizable", &stuck.recorded));
        stuck.calls[1].result = true;
        assert_false(explains_waiting("enqueue=may-fail", &stuck.recorded));
    }
}

TEST(only_a_method_with_a_way_to_fail_may) {
    claim claimed;
    failure why;
    assert_false(claim_parse("size=may-fail", type_named("queue"), &claimed, &why));
    assert_non_null(strstr(why.text, "size"));
    assert_false(claim_parse("may-fail", type_named("counter"), &claimed, &why));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(containers_match_the_definition),
        cmocka_unit_test(keyed_types_match_the_definition),
        cmocka_unit_test(a_long_run_gets_a_verdict_and_a_lone_failure_is_named),
        cmocka_unit_test(a_failed_enqueue_may_leave_a_dequeue_waiting),
        cmocka_unit_test(only_a_method_with_a_way_to_fail_may),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
