/* The open loop and the credit that limits a producer, on one real thread and a stand-in clock. */
#include "refs/queue.h"
#include "tests/support/unit.h"
#include "types/description.h"
#include "types/workload_setup.h"
#include "types/workload_stream.h"

static const uint64_t RATE = 1000000, INTERVAL_NS = 1000, ORIGIN = 5000000;

static struct { uint64_t now, count, total_ns, longest_ns; } timed;

static uint64_t stand_in_now(void) {
    return timed.now;
}

static void record(const stopwatch *watch, uint64_t start, uint64_t end, uint64_t count) {
    (void)watch;
    assert_true(start <= end);
    timed.count += count;
    timed.total_ns += count * (end - start);
    timed.longest_ns = end - start > timed.longest_ns ? end - start : timed.longest_ns;
}

static object queue;
static workload_settings settings;

static workload_thread *start(unsigned count) {
    queue = object_from_reference(&sequential_queue, LOCK_SPIN);
    workload_options asked = WORKLOAD_DEFAULTS;
    asked.rate = RATE;
    settings = workload_choose_settings(queue.type, &open_loop, count, &asked);
    assert_true(workload_fit(&open_loop, &queue, &settings, &(failure){""}));
    workload_thread *threads = workload_start(&open_loop, &queue, &settings, &(failure){""});
    for (unsigned i = 0; i < count; i++)
        threads[i].watch = (stopwatch){stand_in_now, record, ORIGIN, NULL};
    timed.now = ORIGIN;
    timed.count = timed.total_ns = timed.longest_ns = 0;
    return threads;
}

static void finish(workload_thread *threads) {
    for (unsigned i = 0; i < settings.config.threads; i++)
        open_loop.finish(&threads[i]);
    assert_true(open_loop.verify(threads, &(workload_statistic){0}, &(failure){""}));
    queue.destroy(threads->trial.self);
    workload_threads_destroy(&open_loop, threads);
}

TEST(the_producers_share_the_rate_and_polls_are_not_calls) {
    for (unsigned count = 2; count <= 5; count++) {
        workload_thread *threads = start(count);
        for (; timed.now < ORIGIN + 600 * INTERVAL_NS; timed.now += 10)
            for (unsigned i = 0; i < count; i++)
                open_loop.run(&threads[i], 3);
        uint64_t calls = 0;
        for (unsigned i = 0; i < count; i++)
            calls += threads[i].calls;
        assert_int_equal(calls, 2 * 600);
        assert_true(timed.count == 600 && timed.longest_ns <= 20);
        finish(threads);
    }
}

TEST(a_held_up_producer_is_charged_for_every_value_behind_it) {
    workload_thread *threads = start(2);
    timed.now += 999 * INTERVAL_NS;
    open_loop.run(&threads[0], 2000);
    open_loop.run(&threads[1], 2000);
    assert_true(timed.count == 1000 && timed.longest_ns == 999 * INTERVAL_NS);
    assert_int_equal(timed.total_ns, 999 * 1000 / 2 * INTERVAL_NS);
    finish(threads);
}

TEST(values_that_never_get_through_count_too) {
    enum { DUE = 100000 };
    workload_thread *threads = start(2);
    timed.now += (uint64_t)DUE * INTERVAL_NS;
    open_loop.run(&threads[0], DUE);
    assert_in_range(workload_held(threads), settings.config.capacity / 4, settings.config.capacity);
    finish(threads);
    assert_in_range(timed.count, DUE, DUE + 1);
    assert_in_range(timed.total_ns / timed.count, DUE / 2 * INTERVAL_NS,
                    (uint64_t)DUE / 100 * 51 * INTERVAL_NS);
}

TEST(credit_comes_back_and_never_exceeds_the_capacity) {
    workload_thread *threads = start(6);
    timed.now = UINT64_MAX / 2;
    rng random = rng_seeded(1, 0);
    for (unsigned turn = 0; turn < 4000; turn++) {
        unsigned thread = rng_below(&random, 6);
        open_loop.run(&threads[thread], 1 + rng_below(&random, thread % 2 ? 40 : 400));
        assert_true(workload_held(threads) <= (int64_t)settings.config.capacity);
    }
    assert_true(timed.count > 8 * settings.config.capacity);
    queue.destroy(threads->trial.self);
    workload_threads_destroy(&open_loop, threads);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_producers_share_the_rate_and_polls_are_not_calls),
        cmocka_unit_test(a_held_up_producer_is_charged_for_every_value_behind_it),
        cmocka_unit_test(values_that_never_get_through_count_too),
        cmocka_unit_test(credit_comes_back_and_never_exceeds_the_capacity),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
