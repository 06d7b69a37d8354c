/* The driver's loop on an empty object, beside a bare loop of random draw plus indirect call. Exits
 * 1 if the default workload of stacks and queues runs at less than half the bare loop's rate. */
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "measure/empty_object.h"
#include "measure/statistics.h"
#include "types/workload_setup.h"

enum { ROUNDS = 11, BARE_CALLS = 20000000 };

typedef gb_value method_call(void *self, unsigned thread, gb_value argument);

static gb_value first_method(void *self, unsigned thread, gb_value argument) {
    (void)self, (void)thread;
    return argument;
}

static gb_value second_method(void *self, unsigned thread, gb_value argument) {
    (void)self, (void)thread;
    return ~argument;
}

static method_call *volatile methods[] = {first_method, second_method};

typedef struct {
    const char *type, *workload;
    unsigned second_percent; /* of calls that the draw sends to another method */
} contest;

typedef struct {
    unsigned second_percent;
    double rate;
} bare_run;

static void *run_bare(void *context) {
    bare_run *run = context;
    uint64_t second_below = ((uint64_t)run->second_percent << 32) / 100;
    rng random = rng_seeded(1, 0);
    double start = now_seconds();
    if (second_below) {
        for (unsigned i = 0; i < BARE_CALLS; i++) {
            uint64_t draw = rng_next(&random);
            methods[(uint32_t)draw < second_below](NULL, 0, draw);
        }
    } else {
        for (unsigned i = 0; i < BARE_CALLS; i++)
            methods[0](NULL, 0, rng_next(&random));
    }
    run->rate = BARE_CALLS / (now_seconds() - start);
    return NULL;
}

static double bare_rate(const placement *places, unsigned second_percent) {
    bare_run run = {second_percent, NAN};
    pthread_t thread;
    if (placement_start_thread(places, 0, &thread, run_bare, &run) == 0)
        pthread_join(thread, NULL);
    return run.rate;
}

static double compare(const contest *entry, const trial_conditions *conditions) {
    const object_type *type = type_named(entry->type);
    double driver[ROUNDS], bare[ROUNDS], ratios[ROUNDS];
    for (unsigned round = 0; round < ROUNDS; round++) {
        driver[round] = empty_object_trial(type, workload_named(type, entry->workload), *conditions)
                            .ops_per_sec;
        bare[round] = bare_rate(conditions->places, entry->second_percent);
        ratios[round] = driver[round] / bare[round];
    }
    estimate ratio = estimate_median(ratios, ROUNDS);
    printf("%-8s %-10s %8.0f %8.0f %12u%% %7.2f (%.2f-%.2f)\n", entry->type, entry->workload,
           median_of(driver, ROUNDS) / 1e6, median_of(bare, ROUNDS) / 1e6, entry->second_percent,
           ratio.median, ratio.low, ratio.high);
    return ratio.median;
}

int main(void) {
    static const contest contests[] = {{"stack", "pairs", 0},
                                       {"counter", "increment", 0},
                                       {"stack", "mix", 50},
                                       {"map", "uniform", 10},
                                       {"map", "zipf", 10}};
    topology machine;
    failure why;
    if (!topology_load(&machine, &why)) {
        fprintf(stderr, "%s\n", why.text);
        return EXIT_FAILURE;
    }
    placement places = placement_by_policy(&machine, PIN_CORES);
    trial_conditions conditions = {.places = &places,
                                   .timing = pace_calibrate(0),
                                   .warmup_seconds = 0.01,
                                   .seconds = 0.05,
                                   .patience_seconds = 10};
    puts("Million calls a second. Where the workload draws its method, so does the bare loop.\n"
         "type     workload     driver     bare  other method   ratio");
    bool fast_enough = compare(&contests[0], &conditions) >= 0.5;
    for (size_t i = 1; i < COUNT_OF(contests); i++)
        compare(&contests[i], &conditions);
    free(places.cpus);
    topology_free(&machine);
    return fast_enough ? EXIT_SUCCESS : EXIT_FAILURE;
}
