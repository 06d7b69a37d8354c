/* Each workload of the papers' types accepts its reference and rejects a reference with one fault.
 * The threads take turns on one real thread, so nothing depends on a race. */
#include "refs/choice.h"
#include "refs/conditional_counter.h"
#include "refs/flag.h"
#include "refs/lock.h"

#include <string.h>

#include "tests/support/unit.h"
#include "types/description.h"
#include "types/workload_setup.h"

enum { THREADS = 2, TURNS = 5, CALLS = 300 };

/* Stands in for one method. `nth` counts that method's calls, from 0. */
typedef gb_value fault(void *self, unsigned thread, gb_value argument, unsigned nth);

static struct {
    object sound;
    unsigned method, calls;
    fault *injected;
    void *shared;
} run;

static gb_value call_sound(void *self, unsigned thread, gb_value argument) {
    return object_call(&run.sound, self, thread, run.method, argument, 0);
}

static gb_value call_faulty(void *self, unsigned thread, unsigned method_index, gb_value first,
                            gb_value second) {
    (void)method_index, (void)second;
    return run.injected(self, thread, first, run.calls++);
}

typedef struct {
    bool conserved;
    workload_statistic observed;
    failure why;
} finding;

static finding play(const char *type_name, const char *workload_name, unsigned method_index,
                    fault *injected) {
    const object_type *type = type_named(type_name);
    const workload *played = workload_named(type, workload_name);
    workload_settings settings = {.config = {THREADS, THREADS, 1}, .update_percent = 50};
    object target = run.sound = object_from_reference(type->reference, LOCK_SPIN);
    run.method = method_index, run.calls = 0, run.injected = injected;
    if (injected)
        target.methods[method_index].function = (any_function)call_faulty;
    void *self = object_create(&target, &settings.config);
    workload_thread *threads = workload_threads_create(played, &target, self, &settings);
    run.shared = threads->trial.shared;
    if (played->prefill)
        played->prefill(threads);
    for (unsigned turn = 0; turn < TURNS * THREADS; turn++)
        played->run(&threads[turn % THREADS], CALLS);
    assert_int_equal(threads[1].calls, TURNS * CALLS);
    finding found = {0};
    found.conserved = played->verify(threads, &found.observed, &found.why);
    workload_threads_destroy(played, threads);
    target.destroy(self);
    return found;
}

static void assert_caught(const char *type_name, const char *workload_name, unsigned method_index,
                          fault *injected, const char *cause) {
    assert_true(play(type_name, workload_name, 0, NULL).conserved);
    finding found = play(type_name, workload_name, method_index, injected);
    assert_false(found.conserved);
    assert_non_null(strstr(found.why.text, cause));
}

static gb_value skip_one(void *self, unsigned thread, gb_value argument, unsigned nth) {
    return nth == 7 ? 0 : call_sound(self, thread, argument);
}

static gb_value do_nothing(void *self, unsigned thread, gb_value argument, unsigned nth) {
    (void)self, (void)thread, (void)argument, (void)nth;
    return 0;
}

static gb_value always_set(void *self, unsigned thread, gb_value argument, unsigned nth) {
    (void)argument, (void)nth;
    return call_sound(self, thread, 1);
}

/* What a second holder does to the guarded count when it writes back a stale value. */
static gb_value lose_update(void *self, unsigned thread, gb_value argument, unsigned nth) {
    *(uint64_t *)run.shared -= nth == 7;
    return call_sound(self, thread, argument);
}

/* Thread 0 offers 1, 3, 5, ... and thread 1 offers 2, 4, 6, ... */
static gb_value swap_with_neighbour(void *self, unsigned thread, gb_value argument, unsigned nth) {
    (void)self, (void)nth;
    return thread ? argument - 1 : argument + 1;
}

static gb_value swap_one_sided(void *self, unsigned thread, gb_value argument, unsigned nth) {
    return nth == 7 ? GB_NONE : swap_with_neighbour(self, thread, argument, nth);
}

static gb_value echo(void *self, unsigned thread, gb_value argument, unsigned nth) {
    (void)self, (void)thread, (void)nth;
    return argument;
}

static gb_value zero_then_two(void *self, unsigned thread, gb_value argument, unsigned nth) {
    (void)self, (void)thread, (void)argument;
    return nth % 2 ? 2 : 0;
}

static gb_value zeros_then_three(void *self, unsigned thread, gb_value argument, unsigned nth) {
    (void)self, (void)thread, (void)argument;
    return nth % 3 == 2 ? 3 : 0;
}

TEST(a_lost_flip_is_caught) {
    assert_caught("flag", "flips", FLAG_FLIP, skip_one, "after 3000 flips");
    assert_caught("flag", "mix", FLAG_FLIP, skip_one, "flips");
}

TEST(a_lost_or_unconditional_increment_is_caught) {
    assert_caught("conditional-counter", "increments", CONDITIONAL_CINC, skip_one, "is 2999");
    assert_caught("conditional-counter", "toggle", CONDITIONAL_CINC, skip_one, "the count is");
    assert_caught("conditional-counter", "toggle", CONDITIONAL_SET_FLAG, always_set, "count is");
}

TEST(an_update_that_the_round_cannot_see_is_tried_afterwards) {
    assert_caught("flag", "flips", FLAG_FLIP, do_nothing, "one more flip");
    assert_caught("choice", "choices", CHOICE_WRITE, do_nothing, "was lost");
    assert_caught("conditional-counter", "increments", CONDITIONAL_SET_FLAG, always_set, "clear");
}

TEST(a_choose_that_does_not_clear_is_caught) {
    assert_caught("choice", "choices", CHOICE_CHOOSE, skip_one, "outlived");
}

TEST(the_reference_choice_gives_both_answers) {
    workload_statistic observed = play("choice", "choices", 0, NULL).observed;
    assert_string_equal(observed.name, "true_rate");
    assert_true(observed.value > 0.3 && observed.value < 0.7);
}

TEST(an_update_lost_under_the_lock_is_caught) {
    assert_caught("lock", "sections", LOCK_RELEASE, lose_update, "only to 1499");
}

TEST(swaps_must_pair_up) {
    finding paired = play("exchanger", "exchanges", 0, swap_with_neighbour);
    assert_true(paired.conserved);
    assert_true(paired.observed.value == 1);
    assert_caught("exchanger", "exchanges", 0, swap_one_sided, "do not pair up");
    assert_caught("exchanger", "exchanges", 0, echo, "their own thread");
}

TEST(flip2_results_must_average_one) {
    finding disturbed = play("flip2", "flips", 0, zero_then_two);
    assert_true(disturbed.conserved);
    assert_true(disturbed.observed.value == 1);
    assert_caught("flip2", "flips", 0, skip_one, "sum to 2999");
    assert_caught("flip2", "flips", 0, zeros_then_three, "more than 2");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_lost_flip_is_caught),
        cmocka_unit_test(a_lost_or_unconditional_increment_is_caught),
        cmocka_unit_test(an_update_that_the_round_cannot_see_is_tried_afterwards),
        cmocka_unit_test(a_choose_that_does_not_clear_is_caught),
        cmocka_unit_test(the_reference_choice_gives_both_answers),
        cmocka_unit_test(an_update_lost_under_the_lock_is_caught),
        cmocka_unit_test(swaps_must_pair_up),
        cmocka_unit_test(flip2_results_must_average_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
