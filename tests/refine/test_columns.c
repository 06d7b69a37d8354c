#include <stdlib.h>
#include <string.h>

#include "base/wrap.h"
#include "history/history.h"
#include "tests/support/unit.h"

enum { MOST_THREADS = 8 };

/* Each thread pushes a value, and all overlap. */
static char *columns_for(unsigned threads) {
    call calls[MOST_THREADS];
    for (unsigned i = 0; i < threads; i++)
        calls[i] = (call){
            .start = i + 1, .end = i + 11, .arguments = {100000 + i}, .result = 1, .thread = i};
    history recorded = {.type = type_named("stack"), .calls = calls, .count = threads};
    char *text;
    size_t length;
    FILE *out = open_memstream(&text, &length);
    history_print_columns(&recorded, "", out);
    fclose(out);
    return text;
}

TEST(few_threads_get_a_column_each) {
    char *text = columns_for(2);
    assert_non_null(strstr(text, "thread 1\npush(100000)\n|"));
    free(text);
}

TEST(many_threads_are_named_on_each_line) {
    char *text = columns_for(MOST_THREADS);
    assert_non_null(strstr(text, "\nthread 7   push(100007)\nthread 0   -> true\n"));
    for (const char *line = text; *line; line += strcspn(line, "\n") + 1)
        assert_true(strcspn(line, "\n") <= REPORT_WIDTH);
    free(text);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(few_threads_get_a_column_each),
        cmocka_unit_test(many_threads_are_named_on_each_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
