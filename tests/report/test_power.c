/* How often the verdicts are right, on seeded sweeps from a made-up noisy machine. */
#include <stdio.h>

#include "base/random.h"
#include "report/compare.h"
#include "tests/support/unit.h"

enum { TRIALS = 100, LOCKS = 5 };

typedef struct {
    unsigned objects, thread_counts, rounds;
    double first_rate; /* of the first object; every other object and every lock has 1 */
    unsigned only_at;  /* the one thread count at which it has that rate; 0 for all */
} scene;

static double bell(rng *random) {
    return sqrt(-2 * log(1 - rng_unit(random))) * cos(2 * M_PI * rng_unit(random));
}

static double spread = 0.07;

/* Besides the spread, one round in twenty loses up to half its time to a neighbour. */
static double noise(rng *random) {
    return exp(spread * bell(random)) * (rng_below(random, 20) ? 1 : 1 - rng_unit(random) / 2);
}

/* The machine's pace swings from sweep to sweep and from round to round. */
static result_set made_up(scene set, rng *random) {
    result_set results = {0};
    double machine = exp(0.5 * bell(random));
    run_row row = run_row_unmeasured();
    row.type = "stack";
    for (row.threads = 1; row.threads <= set.thread_counts; row.threads++) {
        for (row.round = 1; row.round <= set.rounds; row.round++) {
            double pace = machine * exp(0.3 * bell(random));
            for (unsigned i = 0; i < set.objects + LOCKS; i++) {
                char name[16];
                snprintf(name, sizeof name, "%u", i);
                bool special = i == 0 && (!set.only_at || set.only_at == row.threads);
                row.impl = name;
                row.role = i < set.objects ? "impl" : "ref";
                row.ops_per_sec = pace * noise(random) * (special ? set.first_rate : 1);
                results_add(&results, &row);
            }
        }
    }
    return results;
}

static unsigned count_outcomes(scene set, double threshold, compare_outcome wanted) {
    rng random = rng_seeded(3, set.objects);
    scene unchanged = set;
    unchanged.first_rate = 1;
    unsigned count = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        result_set first = made_up(unchanged, &random), second = made_up(set, &random);
        analysis before = analyse(&first), after = analyse(&second);
        comparison found =
            compare_sweeps(&before, &after, (compare_settings){threshold, 0, NAN, NAN});
        count += comparison_outcome(&found) == wanted;
        comparison_free(&found);
        analysis_free(&before);
        analysis_free(&after);
        results_free(&first);
        results_free(&second);
    }
    return count;
}

TEST(unchanged_code_rarely_alarms_however_many_objects_there_are) {
    assert_in_range(count_outcomes((scene){10, 3, 7, 1, 0}, 0.15, COMPARE_CLEAN), 95, TRIALS);
    assert_in_range(count_outcomes((scene){1, 2, 5, 1, 0}, 0.15, COMPARE_CLEAN), 95, TRIALS);
    /* With no threshold, only the correction stands between 40 tests and an alarm. It allows 5%,
     * which 100 trials can show as up to 10; without it most trials alarm. */
    assert_in_range(count_outcomes((scene){10, 3, 7, 1, 0}, 0, COMPARE_REGRESSION), 0, 10);
}

TEST(unchanged_code_passes_on_a_very_noisy_machine) {
    double usual = spread;
    spread = 0.3;
    unsigned passed = count_outcomes((scene){10, 2, 7, 1, 0}, 0.15, COMPARE_CLEAN);
    spread = usual;
    assert_in_range(passed, 90, TRIALS); /* 95, give or take the luck of 100 trials */
}

TEST(a_slowdown_of_30_percent_is_caught) {
    assert_in_range(count_outcomes((scene){1, 2, 5, 0.7, 0}, 0.15, COMPARE_REGRESSION), 90, TRIALS);
    assert_in_range(count_outcomes((scene){10, 3, 7, 0.7, 0}, 0.15, COMPARE_REGRESSION), 90,
                    TRIALS);
    assert_in_range(count_outcomes((scene){2, 3, 11, 0.7, 2}, 0.15, COMPARE_REGRESSION), 90,
                    TRIALS);
}

TEST(too_few_rounds_never_pass_for_no_regression) {
    assert_int_equal(count_outcomes((scene){1, 1, 2, 1, 0}, 0.15, COMPARE_INCONCLUSIVE), TRIALS);
    assert_int_equal(count_outcomes((scene){10, 3, 1, 0.1, 0}, 0.15, COMPARE_INCONCLUSIVE), TRIALS);
    assert_int_equal(count_outcomes((scene){9, 3, 4, 0.1, 2}, 0.15, COMPARE_CLEAN), 0);
}

static unsigned count_standings(double rate, standing wanted) {
    rng random = rng_seeded(4, 0);
    unsigned count = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        result_set results = made_up((scene){1, 1, 9, rate, 0}, &random);
        analysis sorted = analyse(&results);
        count += sorted.points[0].against_lock.outcome == wanted;
        analysis_free(&sorted);
        results_free(&results);
    }
    return count;
}

TEST(a_tie_with_the_locks_is_not_called_a_win) {
    assert_in_range(count_standings(1, STANDING_FASTER), 0, 1);
    assert_in_range(count_standings(1, STANDING_UNCLEAR), 88, TRIALS);
    assert_in_range(count_standings(2, STANDING_FASTER), 95, TRIALS);
    assert_in_range(count_standings(0.5, STANDING_SLOWER), 95, TRIALS);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unchanged_code_rarely_alarms_however_many_objects_there_are),
        cmocka_unit_test(unchanged_code_passes_on_a_very_noisy_machine),
        cmocka_unit_test(a_slowdown_of_30_percent_is_caught),
        cmocka_unit_test(too_few_rounds_never_pass_for_no_regression),
        cmocka_unit_test(a_tie_with_the_locks_is_not_called_a_win),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
