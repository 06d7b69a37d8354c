/* Latency, fairness, stalls and counts. */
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

static thread_usage usage;

static thread_usage stand_in_usage(void) {
    return usage;
}

static const uint64_t US = 1000, OPENS = 1000000, CLOSES = 9000000;

static stall_meter fresh_meter(void) {
    usage = (thread_usage){0};
    return stall_meter_start(OPENS, CLOSES, stand_in_usage, 0);
}

TEST(only_time_beyond_the_expected_can_be_a_stall) {
    stall_meter meter = fresh_meter();
    usage.cpu_ns = 2040 * US;
    assert_false(stall_meter_note(&meter, 2000 * US, 2040 * US, 31 * US));
    assert_true(meter.stalled_ns == 0 && meter.longest_ns == 9 * US);
    usage.cpu_ns = 2100 * US;
    assert_true(stall_meter_note(&meter, 2040 * US, 2100 * US, 10 * US));
    assert_true(meter.stalled_ns == 50 * US && meter.longest_ns == 50 * US);
    assert_int_equal(meter.interrupted_ns, 0);
}

TEST(a_sleep_is_the_objects_and_a_preemption_the_machines) {
    stall_meter meter = fresh_meter();
    usage.cpu_ns = 2002 * US;
    stall_meter_note(&meter, 2000 * US, 5000 * US, 0);
    assert_true(meter.stalled_ns == 0 && meter.interrupted_ns == 2998 * US);
    assert_int_equal(meter.longest_ns, 2 * US);
    usage.sleeps++;
    stall_meter_note(&meter, 5000 * US, 7000 * US, 0);
    assert_true(meter.stalled_ns == 2000 * US && meter.longest_ns == 2000 * US);
}

TEST(a_preemption_between_calls_excuses_no_stall) {
    stall_meter meter = fresh_meter();
    usage.cpu_ns = 2000 * US;
    stall_meter_skip(&meter, 2000 * US, 5000 * US);
    usage.cpu_ns += 100 * US;
    stall_meter_note(&meter, 5000 * US, 5100 * US, 0);
    assert_true(meter.stalled_ns == 100 * US && meter.interrupted_ns == 3000 * US);
}

TEST(a_stall_counts_where_it_overlaps_the_window) {
    stall_meter meter = fresh_meter();
    usage.cpu_ns = 500 * US;
    stall_meter_note(&meter, 0, 500 * US, 0);
    assert_true(meter.stalled_ns == 0 && meter.longest_ns == 0);
    usage.cpu_ns = 16500 * US;
    stall_meter_note(&meter, 500 * US, 16500 * US, 0);
    assert_true(meter.stalled_ns == CLOSES - OPENS && meter.longest_ns == 16000 * US);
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
    assert_int_not_equal(set.events[0][USUAL_COUNTERS].state, EVENT_UNKNOWN);
    assert_int_equal(set.events[0][USUAL_COUNTERS + 1].state, EVENT_UNKNOWN);
    if (set.events[0][USUAL_COUNTERS].state != EVENT_COUNTS)
        skip();
    thread_counters thread;
    thread_counters_open(&thread, &set, 0);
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
        cmocka_unit_test(only_time_beyond_the_expected_can_be_a_stall),
        cmocka_unit_test(a_sleep_is_the_objects_and_a_preemption_the_machines),
        cmocka_unit_test(a_preemption_between_calls_excuses_no_stall),
        cmocka_unit_test(a_stall_counts_where_it_overlaps_the_window),
        cmocka_unit_test(only_the_window_is_counted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
