#include <stdlib.h>

#include "base/memory.h"
#include "catalogue/registry.h"
#include "refine/builder.h"
#include "tests/support/unit.h"
#include "types/reference.h"

static const object *named(const char *name) {
    return object_list_find(registry_builtins(), name);
}

static program parsed(const char *target, const char *text) {
    program client;
    failure why;
    if (!program_parse(text, named(target), &client, &why))
        fail_msg("%s: %s", text, why.text);
    return client;
}

static void expect_text(const program *client, const char *wanted) {
    char *text = program_text(client);
    assert_string_equal(text, wanted);
    free(text);
}

TEST(long_forms_are_written_as_they_are_read) {
    static const char *const forms[] = {
        "repeat 9 { push(5..); pop()@2 }; { pop() || push(1) }; repeat 3 { pop()@1 }",
        "repeat 2 { push(1) }; repeat 3 { pop() } || pop(); restart; pop()",
        "capacity=64; key_range=9; threads=3; push(1) || repeat 4 { restart; pop() }",
    };
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        program client = parsed("mksync-stack", forms[i]);
        expect_text(&client, forms[i]);
    }
}

TEST(a_walk_spells_out_each_round) {
    program client =
        parsed("mksync-hash-map", "get(9); repeat 2 { put(4.., 7..); get(3) }; { get(1) }");
    static const gb_value keys[] = {9, 4, 3, 5, 3}, values[] = {0, 7, 0, 8, 0};
    size_t count = 0;
    for (program_walk walk = program_walk_part(&client, PART_PREFIX); program_walk_next(&walk);
         count++) {
        assert_in_range(count, 0, COUNT_OF(keys) - 1);
        assert_int_equal(walk.made.arguments[0], keys[count]);
        assert_int_equal(walk.made.arguments[1], values[count]);
        assert_int_equal(walk.last_round, count == 0 || count > 2);
    }
    assert_int_equal(count, COUNT_OF(keys));
    assert_int_equal(program_length(&client), count + 1);
}

TEST(the_room_that_is_needed_is_worked_out_over_all_rounds) {
    static const struct {
        const char *text;
        size_t tight, ample;
    } clients[] = {
        {"repeat 900 { push(1..); push(1); pop() }; { pop() }", 901, 901},
        {"repeat 900 { push(1..) }; repeat 1000 { pop() }; { push(1) }", 900, 900},
        {"repeat 900 { push(1..); pop() }; { push(1) || push(2) }", 2, 2},
        {"pop() || repeat 900 { push(1..); pop() }", 3, 900},
    };
    for (size_t i = 0; i < COUNT_OF(clients); i++) {
        program client = parsed("mksync-stack", clients[i].text);
        assert_int_equal(program_tight_config(&client).capacity, clients[i].tight);
        assert_int_equal(program_config(&client).capacity, clients[i].ample);
    }
}

TEST(the_suffix_of_a_long_client_reads_everything) {
    program client = parsed("mksync-stack", "repeat 900 { push(2..) }; { push(1) || pop() }");
    program_add_suffix(&client, named("mksync-stack"));
    expect_text(&client, "repeat 900 { push(2..) }; { push(1) || pop() }; repeat 901 { pop() }");
    client = parsed("mksync-hash-set", "repeat 900 { add(2..) }; { add(1) }");
    program_add_suffix(&client, named("mksync-hash-set"));
    expect_text(&client,
                "repeat 900 { add(2..) }; { add(1) }; contains(1); repeat 900 { contains(2..) }");
}

TEST(waiting_is_found_in_any_round) {
    const object *queue = named("mksync-blocking-queue");
    program client = parsed(queue->name, "repeat 50 { enqueue(1..) }; { repeat 50 { dequeue() } }");
    assert_false(program_may_block(&client, queue));
    program_set_rounds(&client, 0, 30);
    assert_true(program_may_block(&client, queue));
}

TEST(threads_meet_at_full_at_empty_and_after_two_laps) {
    enum { BOUND = 1024, DRAWS = 100 };
    object ring = *named("mksync-queue");
    ring.reference = reference_variant(ring.reference, BOUND, 0);
    rng random = rng_seeded(1, 0);
    bool at_full = false, at_empty = false, at_wrap = false;
    for (unsigned draw = 0; draw < DRAWS; draw++) {
        program client;
        if (!program_at_bound(&ring, &random, &client))
            continue;
        size_t held = 0, added = 0;
        for (program_walk walk = program_walk_part(&client, PART_PREFIX);
             program_walk_next(&walk);) {
            bool adds = ring.type->methods[walk.made.method].effect == EFFECT_ADDS;
            held = adds ? held + 1 : held - 1;
            added += adds;
            assert_in_range(held, 0, BOUND);
        }
        at_full |= held == BOUND && added > 2 * (size_t)BOUND;
        at_empty |= held == 0 && added > BOUND;
        at_wrap |= added > 2 * (size_t)BOUND && added % BOUND == BOUND - 1;
    }
    assert_true(at_full && at_empty && at_wrap);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(long_forms_are_written_as_they_are_read),
        cmocka_unit_test(a_walk_spells_out_each_round),
        cmocka_unit_test(the_room_that_is_needed_is_worked_out_over_all_rounds),
        cmocka_unit_test(the_suffix_of_a_long_client_reads_everything),
        cmocka_unit_test(waiting_is_found_in_any_round),
        cmocka_unit_test(threads_meet_at_full_at_empty_and_after_two_laps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
