#include "refs/queue.h"
#include "tests/conditions/sample.h"
#include "types/reference.h"

static bool adds(const call *made) {
    return made->method == QUEUE_ENQUEUE && (made->result || call_is_pending(made));
}

static bool takes(const call *made) {
    return made->method == QUEUE_DEQUEUE && (made->result || call_is_pending(made));
}

static bool in_thread_order(const call *first, const call *second) {
    return first->thread == second->thread && first->end < second->start;
}

/* Tries every addition as the source of each removal from `take` on. */
static bool sources_exist(const history *recorded, size_t take, const call **sources) {
    const call *calls = recorded->calls;
    if (take == recorded->count) {
        for (size_t i = 0; i < take; i++)
            for (size_t j = 0; j < take; j++)
                if (i != j && sources[i] && sources[j] &&
                    (sources[i] == sources[j] || (in_thread_order(&calls[i], &calls[j]) &&
                                                  in_thread_order(sources[j], sources[i]))))
                    return false;
        return true;
    }
    sources[take] = NULL;
    if (!takes(&calls[take]) || call_is_pending(&calls[take]))
        return sources_exist(recorded, take + 1, sources);
    for (size_t add = 0; add < recorded->count; add++) {
        sources[take] = &calls[add];
        if (adds(&calls[add]) && calls[add].arguments[0] == calls[take].result &&
            !history_precedes(recorded, take, add) && sources_exist(recorded, take + 1, sources))
            return true;
    }
    return false;
}

static bool count_allows(const history *recorded, size_t index) {
    const call *made = &recorded->calls[index];
    int least = 0, most = 0, bound = (int)history_bound(recorded);
    for (size_t i = 0; i < recorded->count; i++) {
        const call *other = &recorded->calls[i];
        bool before = history_precedes(recorded, i, index);
        bool maybe_before = i != index && !history_precedes(recorded, index, i);
        least += (adds(other) && before) - (takes(other) && maybe_before);
        most += (adds(other) && maybe_before) - (takes(other) && before);
    }
    bool waits = history_method_waits(recorded, made->method);
    if (made->method == QUEUE_ENQUEUE)
        return made->result ? !bound || least < bound : bound && most >= bound && !waits;
    if (overlaps_another(recorded, index))
        return true;
    return made->method == QUEUE_SIZE ? (int)made->result == least
                                      : made->result || (!least && !waits);
}

static bool is_per_producer(const history *recorded) {
    for (size_t i = 0; i < recorded->count; i++)
        if (!call_is_pending(&recorded->calls[i]) && !count_allows(recorded, i))
            return false;
    const call *sources[MOST_CALLS];
    return sources_exist(recorded, 0, sources);
}

static void compare_with_definition(const sequential *reference, bool repeats) {
    rng random = rng_seeded(12, repeats);
    verdict_tally seen = {0};
    for (unsigned round = sample_count(10000); round > 0; round--) {
        sample drawn;
        sample_draw_times(&drawn, "queue", MOST_CALLS, &random);
        drawn.recorded.reference = reference;
        sample_draw_calls(&drawn, round % 8 ? 2 : 3, &random);
        for (call *made = drawn.calls; made < drawn.calls + drawn.recorded.count; made++) {
            made->thread = rng_below(&random, 4) == 0;
            made->arguments[0] = repeats ? 1 + rng_below(&random, 2) : made->arguments[0];
        }
        sample_draw_results(&drawn, &random, 1 + rng_below(&random, 12));
        for (call *made = drawn.calls; made < drawn.calls + drawn.recorded.count; made++)
            if (made->result == SEQUENTIAL_BLOCKED || rng_below(&random, 20) == 0)
                made->result = made->method == QUEUE_ENQUEUE ? 0 : rng_below(&random, 3);
        expect_verdict("per-producer", &drawn.recorded, is_per_producer(&drawn.recorded), &seen);
        if (verdict_of("dequeue=may-fail", &drawn.recorded) == VERDICT_HOLDS &&
            !drawn.recorded.predecessors)
            assert_true(is_per_producer(&drawn.recorded));
    }
    expect_both_sides(seen);
}

TEST(it_matches_the_definition) {
    compare_with_definition(&sequential_queue, false);
    compare_with_definition(&sequential_queue, true);
    compare_with_definition(&sequential_blocking_queue, false);
    compare_with_definition(reference_variant(&sequential_queue, 2, 0), false);
    compare_with_definition(reference_variant(&sequential_queue, 2, 1U << QUEUE_ENQUEUE), false);
}

TEST(a_long_run_gets_a_verdict) {
    sample empty;
    sample_start(&empty, "queue", 0);
    history recorded = empty.recorded;
    recorded.calls = NULL;
    for (uint64_t value = 1, time = 0; value < 100000; value += 2, time += 8) {
        history_add(&recorded, (call){time, time + 1, {value}, true, .thread = 1});
        history_add(&recorded, (call){time + 2, time + 3, {value + 1}, true, .thread = 2});
        history_add(&recorded, (call){time + 4, time + 5, {0}, value + 1, .method = QUEUE_DEQUEUE});
        history_add(&recorded, (call){time + 6, time + 7, {0}, value, .method = QUEUE_DEQUEUE});
    }
    assert_int_equal(verdict_of("per-producer", &recorded), VERDICT_HOLDS);
    recorded.calls[100001].thread = 1;
    assert_int_equal(verdict_of("per-producer", &recorded), VERDICT_VIOLATED);
    recorded.calls[100001].thread = NO_THREAD;
    assert_int_equal(verdict_of("per-producer", &recorded), VERDICT_INCONCLUSIVE);
    history_free(&recorded);
}

TEST(it_needs_a_queues_methods) {
    claim claimed;
    failure why;
    assert_false(claim_parse("per-producer", type_named("set"), &claimed, &why));
    assert_false(claim_parse("size=per-producer", type_named("queue"), &claimed, &why));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_matches_the_definition),
        cmocka_unit_test(a_long_run_gets_a_verdict),
        cmocka_unit_test(it_needs_a_queues_methods),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
