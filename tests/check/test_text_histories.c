/* Histories that go through text: our CSV for every type, and the two types whose values are text,
 * against brute force on references that keep numbers instead. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "check/check.h"
#include "history/read.h"
#include "tests/support/histories.h"
#include "tests/support/unit.h"
#include "types/history_only.h"

enum { KEYS = 2, HISTORIES = 4000 };

typedef bool history_writer(const history *recorded, FILE *out);

static char *text_of(const history *recorded, history_writer *write) {
    char *text;
    size_t length;
    FILE *out = open_memstream(&text, &length);
    assert_true(write(recorded, out));
    fclose(out);
    return text;
}

static bool write_as_csv(const history *recorded, FILE *out) {
    return history_write_csv(recorded, NULL, out);
}

static void write_and_read(const history *recorded, history_writer *write, history_file *out) {
    text_file text = {text_of(recorded, write), 0};
    text.length = strlen(text.bytes);
    failure why;
    if (!history_parse("written", &text, &(read_options){0}, out, &why))
        fail_msg("%s\n%s", why.text, text.bytes);
    free(text.bytes);
}

static void assert_same_call(const history *left, const history *right, size_t index) {
    const call *a = &left->calls[index], *b = &right->calls[index];
    assert_true(a->start == b->start && a->end == b->end && a->thread == b->thread);
    assert_int_equal(a->method, b->method);
    assert_memory_equal(a->arguments, b->arguments, sizeof a->arguments);
    assert_true(call_is_pending(a) || a->result == b->result);
}

TEST(csv_keeps_every_type) {
    rng random = rng_seeded(1, 0);
    for (const object_type *type = type_first(); type; type = type->next) {
        if (!type->reference || !type->reference->apply || type->replicated)
            continue;
        history_recipe recipe = {type->name, .methods = 0xff, .calls = 300,         .keys = 3,
                                 .reach = 2, .tick = 1,       .pending_percent = 10};
        history recorded = random_history(&recipe, &random);
        history_file again;
        write_and_read(&recorded, write_as_csv, &again);
        assert_ptr_equal(again.recorded.type, type);
        assert_int_equal(again.recorded.count, recorded.count);
        for (size_t i = 0; i < recorded.count; i++)
            assert_same_call(&recorded, &again.recorded, i);
        history_free(&recorded);
        history_free(&again.recorded);
    }
}

static size_t save(const void *state, gb_value *words, size_t room) {
    if (room >= KEYS)
        memcpy(words, state, KEYS * sizeof *words);
    return KEYS;
}

static void load(void *state, const gb_value *words, size_t count) {
    memcpy(state, words, count * sizeof *words);
}

/* A string is the digits of a number. */
static gb_value apply_strings(void *state, unsigned method, gb_value key, gb_value digit) {
    gb_value *cell = (gb_value *)state + key - 1;
    if (method == KV_GET)
        return *cell;
    *cell = method == KV_PUT ? digit : *cell * 10 + digit;
    return 0;
}

/* In place of append: read the other register and write this one. */
static gb_value apply_transactions(void *state, unsigned method, gb_value key, gb_value value) {
    gb_value *cells = state;
    if (method == KV_GET)
        return cells[key - 1];
    cells[key - 1] = value;
    return method == KV_APPEND ? cells[KEYS - key] : 0;
}

static bool write_transactions(const history *recorded, FILE *out) {
    fputs("thread,method,argument,result,start,end\n", out);
    for (const call *made = recorded->calls; made < recorded->calls + recorded->count; made++) {
        gb_value key = made->arguments[0];
        fputs("0,txn,[", out);
        if (made->method != KV_PUT)
            fprintf(out, "[:r %" PRIu64 " %.0" PRIu64 "%s]",
                    made->method == KV_GET ? key : KEYS + 1 - key, made->result,
                    made->result ? "" : "nil");
        if (made->method != KV_GET)
            fprintf(out, "[:w %" PRIu64 " %" PRIu64 "]", key, made->arguments[1]);
        fprintf(out, "],,%" PRIu64 ",%.0" PRIu64 "\n", made->start,
                call_is_pending(made) ? 0 : made->end);
    }
    return true;
}

static void compare_many(sequential_apply *apply, history_writer *write) {
    sequential numbers = {.name = "numbers",
                          .size = KEYS * sizeof(gb_value),
                          .apply = apply,
                          .save = save,
                          .load = load};
    rng random = rng_seeded(2, 0);
    unsigned held = 0;
    for (unsigned i = 0; i < HISTORIES; i++) {
        history_recipe recipe = {"kv",
                                 &numbers,
                                 .methods = i % 4 ? 7 : 3,
                                 .calls = 9,
                                 .values = 2,
                                 .keys = KEYS,
                                 .reach = 1 + i % 3,
                                 .tick = 2,
                                 .pending_percent = 15,
                                 .faults = 3};
        history recorded = random_history(&recipe, &random);
        history_file again;
        write_and_read(&recorded, write, &again);
        bool holds = linearizable_by_definition(&recorded);
        assert_int_equal(check_linearizable(&again.recorded, NULL, NULL),
                         holds ? VERDICT_HOLDS : VERDICT_VIOLATED);
        held += holds;
        history_free(&recorded);
        history_free(&again.recorded);
    }
    assert_in_range(held, HISTORIES / 10, HISTORIES - HISTORIES / 10);
}

TEST(strings_match_brute_force) {
    compare_many(apply_strings, write_as_csv);
}

TEST(transactions_match_brute_force) {
    compare_many(apply_transactions, write_transactions);
}

static bool write_columns(const history *recorded, FILE *out) {
    history_print_columns(recorded, "> ", out);
    return true;
}

TEST(columns_show_which_calls_overlap) {
    call calls[] = {{5, CALL_PENDING, .thread = 1, .method = 1},
                    {1, 4, {7}, true, .thread = 0},
                    {2, 3, .thread = 1, .method = 1}};
    char *text =
        text_of(&(history){type_named("stack"), .calls = calls, .count = 3}, write_columns);
    assert_string_equal(text, "> thread 0          thread 1\n"
                              "> push(7)\n"
                              "> |                 pop() -> empty\n"
                              "> -> true\n"
                              ">                   pop() never returns\n");
    free(text);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(csv_keeps_every_type),
        cmocka_unit_test(strings_match_brute_force),
        cmocka_unit_test(transactions_match_brute_force),
        cmocka_unit_test(columns_show_which_calls_overlap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
