/* Latency, fairness and counters. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "measure/latency.h"
#include "measure/totals.h"
#include "tests/support/unit.h"

static void assert_near(double got, double wanted, double share) {
    if (!(fabs(got - wanted) <= share * wanted))
        fail_msg("%g is not near %g", got, wanted);
}

TEST(percentiles_are_within_a_bin) {
    latency_histogram odd = {0}, all = {0};
    for (uint64_t i = 1; i <= 10000; i++)
        latency_add(i % 2 ? &odd : &all, i * i, 1);
    latency_merge(&all, &odd);
    assert_near(latency_exceeded_by(&all, 2), 5000.0 * 5000, 0.02);
    assert_near(latency_exceeded_by(&all, 100), 9900.0 * 9900, 0.02);
    assert_near(latency_exceeded_by(&all, 1000), 9990.0 * 9990, 0.02);
}

TEST(a_sample_counts_for_its_batch_and_few_give_no_tail) {
    latency_histogram times = {0};
    latency_add(&times, 17, 100);
    latency_add(&times, 900, 1);
    latency_add(&times, UINT64_MAX, 1);
    assert_true(latency_exceeded_by(&times, 2) == 17);
    assert_true(isnan(latency_exceeded_by(&times, 100)));
}

TEST(fairness_is_jains_index) {
    assert_near(fairness_of((uint64_t[]){5, 5, 5}, 3), 1, 1e-12);
    assert_near(fairness_of((uint64_t[]){8, 0, 0, 0}, 4), 0.25, 1e-12);
    assert_near(fairness_of((uint64_t[]){1, 3}, 2), 0.8, 1e-12);
    assert_true(isnan(fairness_of((uint64_t[]){0, 0}, 2)));
}

TEST(multiplexed_counters_are_scaled_and_marked) {
    thread_counters thread = {.count = 4,
                              .descriptors = {9, 9, 9, -1},
                              .readings = {{100, 40, 10}, {70, 40, 40}, {0, 40, 0}},
                              .calls = 10};
    counter_totals totals = {0};
    counter_totals_add(&totals, &thread);
    thread.readings[0] = (counter_reading){200, 40, 40};
    counter_totals_add(&totals, &thread);
    run_row row = run_row_unmeasured();
    counter_totals_fill(&totals, &row);
    assert_true(row.cycles_per_op == 30 && row.instructions_per_op == 7 && row.multiplexed == 1);
    assert_true(isnan(row.l1d_misses_per_op) && isnan(row.llc_misses_per_op));
}

TEST(each_reason_not_to_count_has_its_own_line) {
    counter_set set = {.events = {{.name = "a", .state = event_state_from_error(ENOENT)},
                                  {.name = "b", .state = event_state_from_error(EACCES)},
                                  {.name = "c", .state = EVENT_UNKNOWN},
                                  {.name = "d", .state = event_state_from_error(ENODEV)},
                                  {.name = "e", .state = EVENT_COUNTS}},
                       .count = 5};
    word_list lines = {0};
    counter_set_explain(&set, &lines);
    assert_int_equal(lines.count, 3);
    assert_non_null(strstr(lines.items[0], "counting c: unknown event"));
    assert_non_null(strstr(lines.items[1], "counting a, d: no PMU"));
    assert_non_null(
        strstr(lines.items[2], "counting b: not permitted; kernel.perf_event_paranoid"));
    words_free(&lines);
}

static void touch_new_pages(size_t count) {
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    volatile char *memory = allocate_shared(count * page);
    for (size_t i = 0; i < count; i++)
        memory[i * page] = 1;
    free_shared((void *)memory, count * page);
}

TEST(only_the_window_is_counted) {
    counter_set set;
    counter_set_open(&set, (char *[]){"perf::PERF_COUNT_SW_PAGE_FAULTS", "no-such-event"}, 2);
    assert_int_not_equal(set.events[USUAL_COUNTERS].state, EVENT_UNKNOWN);
    assert_int_equal(set.events[USUAL_COUNTERS + 1].state, EVENT_UNKNOWN);
    if (set.events[USUAL_COUNTERS].state != EVENT_COUNTS)
        skip();
    thread_counters thread;
    thread_counters_open(&thread, &set);
    touch_new_pages(1000);
    thread_counters_start(&thread, 5000);
    touch_new_pages(600);
    thread_counters_stop(&thread, 5200);
    touch_new_pages(1000);
    counter_totals totals = {0};
    counter_totals_add(&totals, &thread);
    run_row row = run_row_unmeasured();
    counter_totals_fill(&totals, &row);
    assert_true(row.events[0] >= 3 && row.events[0] < 8); /* a sanitizer adds its shadow pages */
    assert_true(isnan(row.events[1]));
    thread_counters_close(&thread);
    counter_set_close(&set);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(percentiles_are_within_a_bin),
        cmocka_unit_test(a_sample_counts_for_its_batch_and_few_give_no_tail),
        cmocka_unit_test(fairness_is_jains_index),
        cmocka_unit_test(multiplexed_counters_are_scaled_and_marked),
        cmocka_unit_test(each_reason_not_to_count_has_its_own_line),
        cmocka_unit_test(only_the_window_is_counted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
