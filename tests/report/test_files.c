#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/document.h"
#include "base/memory.h"
#include "base/paths.h"
#include "base/text.h"
#include "report/columns.h"
#include "report/numbers.h"
#include "report/results.h"
#include "report/results_reader.h"
#include "report/runs_writer.h"
#include "tests/support/unit.h"

static failure why;
static char folder[4096];
static char *const events[] = {"perf::CS,u"};

static runs_writer start_in(const char *name) {
    snprintf(folder, sizeof folder, "%s/%s", scratch_folder(&why), name);
    runs_writer writer;
    assert_true(runs_create(folder, events, 1, &writer, &why));
    return writer;
}

static run_row row_named(const char *name, unsigned round) {
    run_row row = run_row_unmeasured();
    row.impl = name;
    row.role = "impl";
    row.type = "stack";
    row.threads = 2;
    row.round = round;
    row.ops_per_sec = 1234.5;
    return row;
}

static bool append(runs_writer *writer, const char *name, unsigned round) {
    run_row row = row_named(name, round);
    return runs_append(writer, &row, &why);
}

static void expect_rows(size_t rows, size_t warnings) {
    result_set results;
    assert_true(results_read(folder, &results, &why));
    assert_int_equal(results.count, rows);
    assert_int_equal(results.warnings.count, warnings);
    results_free(&results);
}

TEST(every_number_comes_back_and_an_unmeasured_one_stays_empty) {
    runs_writer writer = start_in("numbers");
    run_row full = row_named("full", 1);
    for (size_t i = 0; i < run_column_count; i++)
        if (run_columns[i].kind == CELL_NUMBER)
            *(double *)((char *)&full + run_columns[i].field) = (double)i + 0.125;
    full.events[0] = 1e-7;
    full.oversubscribed = true;
    assert_true(runs_append(&writer, &full, &why) && append(&writer, "bare", 1));
    assert_true(runs_close(&writer, &why));
    result_set results;
    assert_true(results_read(folder, &results, &why));
    for (size_t i = 0; i < run_column_count; i++) {
        size_t field = run_columns[i].field;
        if (run_columns[i].kind != CELL_NUMBER)
            continue;
        assert_true(row_number(&results.rows[0], field) == (double)i + 0.125);
        assert_true(field == ROW_FIELD(ops_per_sec) || isnan(row_number(&results.rows[1], field)));
    }
    assert_string_equal(results.events.items[0], events[0]);
    assert_true(results.rows[0].events[0] == 1e-7 && results.rows[0].oversubscribed);
    results_free(&results);
}

TEST(awkward_names_come_back_whole) {
    static const char *const names[] = {
        "a_b \"c\" <d>", "=1+1",  "'=1",        "'quoted'", "-x", "@y",
        " =pad ",        "a,b;c", "two\nlines", "h\u00e9"};
    runs_writer writer = start_in("names");
    for (size_t i = 0; i < COUNT_OF(names); i++)
        assert_true(append(&writer, names[i], 1));
    assert_true(runs_close(&writer, &why));
    result_set results;
    assert_true(results_read(folder, &results, &why));
    assert_int_equal(results.count, COUNT_OF(names));
    for (size_t i = 0; i < COUNT_OF(names); i++)
        assert_string_equal(results.rows[i].impl, names[i]);
    results_free(&results);
}

TEST(earlier_results_and_a_running_sweep_are_left_alone) {
    runs_writer writer = start_in("kept"), second;
    assert_true(append(&writer, "a", 1));
    expect_rows(1, 0);
    assert_false(runs_reopen(folder, events, 1, &second, &why));
    assert_non_null(strstr(why.text, "still writing"));
    assert_true(runs_close(&writer, &why));
    assert_false(runs_create(folder, events, 1, &second, &why));
    assert_non_null(strstr(why.text, "already holds results"));
    assert_false(runs_reopen(folder, NULL, 0, &second, &why));
    assert_non_null(strstr(why.text, "columns"));
    expect_rows(1, 0);
}

TEST(a_file_cut_at_any_byte_resumes_with_only_whole_rows) {
    runs_writer writer = start_in("cut");
    off_t header = writer.length;
    assert_true(append(&writer, "a \"b\"\nc", 1));
    off_t whole = writer.length;
    for (off_t kept = whole - 1; kept >= 0; kept -= kept > header - 3 ? 1 : 50) {
        assert_int_equal(ftruncate(writer.descriptor, kept), 0);
        assert_true(runs_close(&writer, &why) && runs_reopen(folder, events, 1, &writer, &why));
        assert_int_equal(writer.length, header);
        assert_true(append(&writer, "a \"b\"\nc", 1));
        expect_rows(1, 0);
    }
    assert_true(append(&writer, "next", 1));
    assert_int_equal(ftruncate(writer.descriptor, whole + 20), 0);
    expect_rows(1, 1);
    assert_true(runs_close(&writer, &why));
}

TEST(a_full_disk_is_an_error_and_tears_nothing) {
    runs_writer writer = start_in("full");
    json_t *meta = json_pack("{si}", "seed", 7);
    assert_true(append(&writer, "a", 1) && document_write(folder, META_FILE, meta, &why));
    char *long_text = text_format("%*s", 2 * (int)writer.length, "");
    json_object_set_new(meta, "seed", json_string(long_text));
    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){(rlim_t)writer.length + 10, usual.rlim_max});
    bool replaced = document_write(folder, META_FILE, meta, &why),
         appended = append(&writer, "a", 2);
    setrlimit(RLIMIT_FSIZE, &usual);
    assert_false(replaced || appended);
    assert_non_null(strstr(why.text, "earlier rows are intact"));
    expect_rows(1, 0);
    json_decref(meta);
    assert_true(document_read(folder, META_FILE, &meta, &why) && runs_close(&writer, &why));
    assert_int_equal(document_count(meta, "seed"), 7);
    json_decref(meta);
    free(long_text);
}

TEST(numbers_are_read_by_their_decimal_mark) {
    static const struct {
        const char *text;
        double with_point, with_comma;
    } cases[] = {{"12", 12, 12},
                 {"0.125", 0.125, NAN},
                 {"1.234", 1.234, 1234},
                 {"1,234.5", 1234.5, NAN},
                 {"1.234.567,5", NAN, 1234567.5},
                 {"1 234,5", NAN, 1234.5},
                 {"1,5E+03", NAN, 1500},
                 {"5.555e-07", 5.555e-07, NAN},
                 {"1234,567", NAN, 1234.567},
                 {"0x10", NAN, NAN},
                 {"inf", NAN, NAN},
                 {"1e999", NAN, NAN},
                 {"1,2,3", NAN, NAN}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        for (const char *mark = ".,"; *mark; mark++) {
            double found, wanted = *mark == '.' ? cases[i].with_point : cases[i].with_comma;
            assert_true(number_read(cases[i].text, *mark, &found) ? found == wanted
                                                                  : isnan(wanted));
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_number_comes_back_and_an_unmeasured_one_stays_empty),
        cmocka_unit_test(awkward_names_come_back_whole),
        cmocka_unit_test(earlier_results_and_a_running_sweep_are_left_alone),
        cmocka_unit_test(a_file_cut_at_any_byte_resumes_with_only_whole_rows),
        cmocka_unit_test(a_full_disk_is_an_error_and_tears_nothing),
        cmocka_unit_test(numbers_are_read_by_their_decimal_mark),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
