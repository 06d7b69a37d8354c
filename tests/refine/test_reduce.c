#include <string.h>

#include "base/reduce.h"
#include "tests/support/unit.h"

/* It fails while its brackets match and it holds an x inside some. */
static bool text_fails(const char *text) {
    int depth = 0;
    bool has_x = false;
    for (; *text && depth >= 0; text++) {
        depth += (*text == '(') - (*text == ')');
        has_x |= *text == 'x' && depth > 0;
    }
    return has_x && !depth;
}

static size_t text_length(const void *text) {
    return strlen(text);
}

static bool drop_letters(void *context, size_t first, size_t end) {
    char *text = context, shorter[64] = "";
    memcpy(shorter, text, first);
    memcpy(shorter + first, text + end, strlen(text + end));
    if (text_fails(shorter))
        memcpy(text, shorter, strlen(shorter) + 1);
    return text_fails(shorter);
}

TEST(items_go_singly_and_in_pairs) {
    char text[] = "a()b(c()dx()e)f()()g";
    reducible letters = {.length = text_length, .drop = drop_letters, .context = text};
    assert_true(reduce_sequence(&letters));
    assert_string_equal(text, "(x)");
    assert_false(reduce_sequence(&letters));
}

typedef struct {
    uint64_t count, least, period;
    unsigned tries;
} counted_failure;

static bool lower(void *context, uint64_t count) {
    counted_failure *failing = context;
    assert_in_range(count, 1, failing->count - 1);
    failing->tries++;
    bool fails = count >= failing->least && (count - failing->least) % failing->period == 0;
    failing->count = fails ? count : failing->count;
    return fails;
}

TEST(a_count_falls_to_its_threshold_or_its_first_period) {
    static const uint64_t leasts[] = {1, 2, 31, 40, 1000}, periods[] = {1, 1024};
    for (size_t i = 0; i < sizeof leasts / sizeof *leasts; i++) {
        for (size_t j = 0; j < sizeof periods / sizeof *periods; j++) {
            counted_failure failing = {leasts[i] + 97 * periods[1], leasts[i], periods[j], 0};
            assert_true(reduce_count(failing.count, lower, &failing));
            assert_int_equal(failing.count, leasts[i]);
            assert_in_range(failing.tries, 1, 40);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(items_go_singly_and_in_pairs),
        cmocka_unit_test(a_count_falls_to_its_threshold_or_its_first_period),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
