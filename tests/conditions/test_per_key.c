#include "refs/map.h"
#include "refs/set.h"
#include "tests/conditions/sample.h"

static bool replays_as_recorded(const ordering *tried, size_t count) {
    gb_value results[MOST_CALLS];
    recorded_results(tried->recorded, results);
    return replays(tried->recorded, tried->order, count, results);
}

static bool key_is_linearizable(const history *recorded, gb_value key) {
    sample alone;
    size_t origins[MOST_CALLS];
    sample_start(&alone, recorded->type->name, 0);
    for (size_t i = 0; i < recorded->count; i++) {
        const call *made = &recorded->calls[i];
        if (recorded->type->methods[made->method].arguments[0] == ARGUMENT_KEY &&
            made->arguments[0] == key) {
            origins[alone.recorded.count] = i;
            alone.calls[alone.recorded.count++] = *made;
        }
    }
    ordering tried = {.recorded = &alone.recorded, .accepts = replays_as_recorded};
    for (size_t later = 0; later < alone.recorded.count; later++)
        for (size_t i = 0; i < alone.recorded.count; i++)
            tried.must_follow[later] |=
                (unsigned)history_precedes(recorded, origins[i], origins[later]) << i;
    return some_order_is_accepted(&tried, 0, 0);
}

TEST(a_map_matches_the_definition) {
    rng random = rng_seeded(11, 0);
    verdict_tally seen = {0};
    for (unsigned round = sample_count(10000); round > 0; round--) {
        sample drawn;
        sample_draw_times(&drawn, "map", MOST_CALLS, &random);
        sample_draw_calls(&drawn, MAP_HAS + 1, &random);
        sample_draw_results(&drawn, &random, 8);
        bool holds =
            key_is_linearizable(&drawn.recorded, 1) && key_is_linearizable(&drawn.recorded, 2);
        expect_verdict("per-key", &drawn.recorded, holds, &seen);
    }
    expect_both_sides(seen);
}

TEST(store_buffering_is_per_key_but_not_linearizable) {
    sample two;
    sample_start(&two, "set", 4);
    two.calls[0] = (call){1, 2, {1}, true, .method = SET_ADD};
    two.calls[1] = (call){3, 4, {2}, false, .method = SET_CONTAINS};
    two.calls[2] = (call){1, 2, {2}, true, .thread = 1, .method = SET_ADD};
    two.calls[3] = (call){3, 4, {1}, false, .thread = 1, .method = SET_CONTAINS};
    assert_int_equal(verdict_of("per-key", &two.recorded), VERDICT_VIOLATED);
    two.predecessors[1] = 1 << 0;
    two.predecessors[3] = 1 << 2;
    two.recorded.predecessors = two.predecessors;
    assert_int_equal(verdict_of("per-key", &two.recorded), VERDICT_HOLDS);
    assert_int_equal(verdict_of("linearizable", &two.recorded), VERDICT_VIOLATED);
}

TEST(it_needs_keys_and_the_whole_object) {
    claim claimed;
    failure why;
    assert_false(claim_parse("per-key", type_named("queue"), &claimed, &why));
    assert_false(claim_parse("get=per-key", type_named("map"), &claimed, &why));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_map_matches_the_definition),
        cmocka_unit_test(store_buffering_is_per_key_but_not_linearizable),
        cmocka_unit_test(it_needs_keys_and_the_whole_object),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
