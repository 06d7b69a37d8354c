#include <stdlib.h>
#include <string.h>

#include "base/hash_set.h"
#include "base/memory.h"
#include "base/text.h"
#include "catalogue/registry.h"
#include "refine/callers.h"
#include "refine/finding.h"
#include "refine/outcomes.h"
#include "refs/stack.h"
#include "tests/support/unit.h"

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

TEST(every_form_is_read) {
    static const char *const forms[][2] = {
        {"push(1); pop() || push(2) || pop()", "push(1); pop() || push(2) || pop()"},
        {" push( 1 );{pop()||pop();};pop();\n", "push(1); { pop() || pop() }; pop()"},
        {"{push(1); pop()} || {pop()}", "push(1); pop() || pop()"},
        {"push(1); {pop()} || {pop()}; pop()", "push(1); { pop() || pop() }; pop()"},
        {"{ {push(1)} || {pop()} }; pop()", "{ push(1) || pop() }; pop()"},
        {"iter() { pop(); pop() }; pop() || push(2)", "iter() { pop(); pop() }; pop() || push(2)"},
        {"push(140737488355327)", "push(140737488355327)"},
    };
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        program client = parsed("mksync-stack", forms[i][0]);
        expect_text(&client, forms[i][1]);
    }
    assert_int_equal(parsed("mksync-stack", forms[0][0]).threads, 3);
}

TEST(errors_name_the_column_and_the_cause) {
    static const char *const errors[][3] = {
        {"mksync-stack", "", "column 1: expected a call"},
        {"mksync-stack", "pop() || psh(1)", "column 10: mksync-stack has no method 'psh'"},
        {"mksync-stack", "psh(1)", "did you mean 'push'"},
        {"mksync-stack", "peek()", "has no method"},
        {"mksync-stack", "push()", "push takes 1 argument"},
        {"mksync-stack", "pop(1)", "pop takes 0 arguments"},
        {"mksync-stack", "push(0)", "column 6: a value is a number from 1"},
        {"mksync-stack", "push(140737488355328)", "to 140737488355327"},
        {"mksync-stack", "push(-1)", "expected a value"},
        {"mksync-stack", "pop() | pop()", "column 7"},
        {"mksync-stack", "pop() ||", "the program ends"},
        {"mksync-stack", "{ pop() || pop()", "'}'"},
        {"mksync-stack", "{{{{{{{{pop()", "column 3"},
        {"mksync-stack", "pop() { pop() }", "column 7"},
        {"mksync-stack", "iter() { iter() { pop() } }", "one deep"},
        {"mksync-stack", "{pop()}; pop(); {pop()}", "one group"},
        {"mksync-stack", "pop()||pop()||pop()||pop()||pop()||pop()||pop()||pop()||pop()",
         "at most 8 threads"},
        {"op-counter", "read()||read()||read()||read()||read()", "at most 4 threads"},
        {"op-counter", "repeat 2 { read() }", "has no repeat"},
        {"mksync-stack", "repeat 0 { pop() }", "a count of rounds is a number from 1"},
        {"mksync-stack", "repeat 2 { repeat 2 { pop() } }", "do not nest"},
        {"mksync-stack", "repeat 2 { pop()", "'}'"},
        {"mksync-stack", "repeat 4000000 { pop(); pop() }", "counting every round"},
        {"mksync-stack", "repeat 2 { iter() { pop() } }", "callback"},
        {"mksync-stack", "push(1..)", "only inside a repeat"},
        {"mksync-hash-map", "repeat 9 { get(1048570..) }", "may not count up past 1048576"},
        {"mksync-stack", "pop()@1 || pop()", "names its thread"},
        {"mksync-stack", "pop()@8; { pop() }", "a thread is a number from 0 to 7"},
        {"mksync-stack", "pop(); restart", "the new thread's first call"},
        {"mksync-stack", "capacity=1; push(1) || push(2)", "can hold 2 values"},
        {"mksync-lock", "acquire(); restart; release()", "may not make these calls"},
        {"mksync-lock", "repeat 2 { acquire() }", "may not make these calls"},
        {"mksync-hash-map", "get(0)", "a key is a number from 1 to 1048576"},
        {"mksync-conditional-counter", "set_flag(2)", "a bit"},
        {"mksync-lock", "acquire() || release()", "may not make these calls"},
    };
    program client;
    failure why;
    for (size_t i = 0; i < COUNT_OF(errors); i++) {
        assert_false(program_parse(errors[i][1], named(errors[i][0]), &client, &why));
        if (!strstr(why.text, errors[i][2]))
            fail_msg("%s gave: %s", errors[i][1], why.text);
    }
    char many[(MAX_PROGRAM_CALLS + 1) * 6 + 1] = "";
    for (size_t i = 0; i + 1 < sizeof many; i++)
        many[i] = "pop();"[i % 6];
    assert_false(program_parse(many, named("mksync-stack"), &client, &why));
    assert_non_null(strstr(why.text, "at most 48 calls"));
}

TEST(the_configuration_is_tight) {
    program client = parsed("mksync-stack", "push(1); pop(); push(2); { pop() || push(3) }");
    assert_int_equal(program_config(&client).capacity, 2);
    assert_int_equal(program_config(&client).threads, 2);
    client = parsed("mksync-hash-map", "put(7, 1); remove(3); { put(2, 2) }");
    assert_int_equal(program_config(&client).capacity, 2);
    assert_int_equal(program_config(&client).key_range, 7);
}

TEST(the_suffix_drains_or_reads) {
    static const char *const cases[][3] = {
        {"mksync-stack", "push(1) || pop()", "{ push(1) || pop() }; pop(); pop()"},
        {"mksync-blocking-queue", "enqueue(1); enqueue(2) || dequeue()",
         "{ enqueue(1); enqueue(2) || dequeue() }; dequeue()"},
        {"mksync-hash-set", "add(9) || add(4)", "{ add(9) || add(4) }; contains(4); contains(9)"},
        {"mksync-stack", "{ push(1) }; push(2)", "{ push(1) }; push(2)"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        program client = parsed(cases[i][0], cases[i][1]);
        program_add_suffix(&client, named(cases[i][0]));
        expect_text(&client, cases[i][2]);
    }
}

static void expect_outcomes(const char *target, const char *text, const gb_value *wanted,
                            size_t values) {
    program client = parsed(target, text);
    outcome_set outcomes;
    assert_true(reference_outcomes(named(target), &client, &outcomes));
    assert_int_equal(outcomes.count * outcomes.width, values);
    assert_memory_equal(outcomes.results, wanted, values * sizeof *wanted);
    assert_true(outcome_set_has(&outcomes, wanted));
    assert_false(outcome_set_add(&outcomes, wanted));
    outcome_set_free(&outcomes);
}

TEST(the_references_outcomes_are_its_interleavings) {
    const gb_value waits = SEQUENTIAL_BLOCKED;
    expect_outcomes("mksync-stack", "push(1); { pop() || push(2) }; pop()",
                    (gb_value[]){1, 1, 1, 2, 1, 2, 1, 1}, 8);
    expect_outcomes("mksync-choice", "choose()", (gb_value[]){0, 1}, 2);
    expect_outcomes("mksync-blocking-queue", "enqueue(7); { dequeue() || dequeue() }",
                    (gb_value[]){1, 7, waits, 1, waits, 7}, 6);
}

static bool some_outcome_blocks(const object *target, const program *client) {
    outcome_set outcomes;
    assert_true(reference_outcomes(target, client, &outcomes));
    bool blocks = false;
    for (size_t i = 0; i < outcomes.count * outcomes.width; i++)
        blocks |= outcomes.results[i] == SEQUENTIAL_BLOCKED;
    outcome_set_free(&outcomes);
    return blocks;
}

/* Returns a hash of its text. */
static uint64_t expect_sound_client(const object *target, const program *client) {
    char *text = program_text(client);
    program again = parsed(target->name, text);
    expect_text(&again, text);
    assert_int_equal(again.threads, client->threads);
    assert_false(some_outcome_blocks(target, client));
    uint64_t hash = 0;
    for (const char *at = text; *at; at++)
        hash = hash_step(hash, (uint64_t)*at);
    free(text);
    return hash;
}

static void expect_sound_clients(const object *target) {
    program_generator *generator = program_generator_create(target);
    rng random = rng_seeded(1, 0);
    hash_set seen = {0};
    program client;
    for (int i = 0; i < 300 && program_generator_next(generator, &client); i++)
        assert_true(hash_set_add(&seen, expect_sound_client(target, &client)));
    assert_true(seen.count >= 5);
    for (unsigned i = 0; i < 48; i++) {
        program_random(target, &random, 2 + i % 3, 2 + i % 6, &client);
        expect_sound_client(target, &client);
    }
    hash_set_free(&seen);
    program_generator_free(generator);
}

TEST(generated_clients_are_distinct_allowed_and_never_block) {
    const object_list *builtins = registry_builtins();
    for (size_t i = 0; i < builtins->count; i++)
        if (builtins->items[i]->role == ROLE_REF && has_one_reference(builtins->items[i]))
            expect_sound_clients(builtins->items[i]);
}

static void expect_among_first(const char *target, unsigned count, const char *start) {
    program_generator *generator = program_generator_create(named(target));
    program client;
    bool found = false;
    while (!found && count-- > 0 && program_generator_next(generator, &client)) {
        char *text = program_text(&client);
        found = text_starts_with(text, start);
        free(text);
    }
    program_generator_free(generator);
    if (!found)
        fail_msg("%s comes too late", start);
}

TEST(the_classic_bugs_come_early) {
    expect_among_first("mksync-stack", 300, "push(1); push(2); { pop() || pop(); pop(); push(3) }");
    expect_among_first("mksync-stack", 300, "push(1); { pop() || iter() { pop() } }");
    expect_among_first("mksync-queue", 30, "{ enqueue(1) || enqueue(2); dequeue() }");
    expect_among_first("hinted-has-map", 800, "{ put(1, 1); get(2) || put(2, 2); get(1) }");
    expect_among_first("hinted-has-map", 1200, "put(2, 1); { has(1) || put(1, 1); remove(2) }");
}

/* Stands for a bug that needs a push somewhere and pops on two threads. */
static bool pops_race(const program *client, void *context) {
    (void)context;
    unsigned popping = 0, pushes = 0;
    for (unsigned i = 0; i < client->count; i++) {
        pushes += client->calls[i].made.method == STACK_PUSH;
        if (client->calls[i].made.method == STACK_POP && client->calls[i].part < PART_PREFIX)
            popping |= 1U << client->calls[i].part;
    }
    return pushes && __builtin_popcount(popping) >= 2;
}

static bool has_two_threads(const program *client, void *context) {
    assert_true(program_is_allowed(client, context));
    assert_false(program_may_block(client, context));
    return client->threads >= 2;
}

TEST(shrinking_keeps_only_what_fails) {
    program client = parsed("mksync-stack", "{ push(8); pop(); pop() || iter() { push(9); pop() } "
                                            "|| push(5); iter() }; pop(); pop()");
    program_shrink(&client, named("mksync-stack"), pops_race, NULL);
    expect_text(&client, "push(1); { pop() || pop() }");

    client = parsed("mksync-lock", "acquire(); release(); acquire(); release() || acquire(); "
                                   "release() || acquire(); release()");
    program_shrink(&client, named("mksync-lock"), has_two_threads, (void *)named("mksync-lock"));
    expect_text(&client, "acquire(); { release() || acquire() }");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_form_is_read),
        cmocka_unit_test(errors_name_the_column_and_the_cause),
        cmocka_unit_test(the_configuration_is_tight),
        cmocka_unit_test(the_suffix_drains_or_reads),
        cmocka_unit_test(the_references_outcomes_are_its_interleavings),
        cmocka_unit_test(generated_clients_are_distinct_allowed_and_never_block),
        cmocka_unit_test(the_classic_bugs_come_early),
        cmocka_unit_test(shrinking_keeps_only_what_fails),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
