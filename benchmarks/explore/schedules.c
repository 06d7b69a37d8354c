/* Usage: schedules PLUGIN RELACY_PROGRAM [SCHEDULES]
 * Random schedules a second under the C11 model, on one CPU, in rounds interleaved with Relacy's.
 */
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "base/clock.h"
#include "base/process.h"
#include "base/text.h"
#include "catalogue/targets.h"
#include "explore/instrument/instrument.h"
#include "explore/searches/sampling.h"
#include "refine/explore/execute.h"
#include "refine/explore/testbed.h"

enum { ROUNDS = 9, RELACY = 0, LIKE_RELACY, JUDGED, CONTENDERS };

static const char client[] = "push(1); pop(); push(2); pop() || push(3); pop(); push(4); pop() || "
                             "push(5); pop(); push(6); pop()";

static double time_explorer(const explored_object *subject, const testbed_setup *setup, bool judged,
                            uint64_t seed, uint64_t schedules) {
    testbed current;
    random_schedule random;
    testbed_begin(&current, subject, setup);
    current.unjudged = !judged;
    double started = now_seconds();
    for (uint64_t i = 0; i < schedules; i++)
        if (testbed_execute(&current, uniform_schedule(&random, rng_seeded(seed, i))) ||
            !current.answered)
            abort();
    testbed_end(&current);
    return now_seconds() - started;
}

static double time_relacy(char *path, char *schedules) {
    char *output;
    if (!process_succeeded(process_run((char *[]){path, schedules, NULL}, &output)))
        abort();
    double seconds = strtod(output, NULL);
    free(output);
    return seconds;
}

static int ascending(const void *left, const void *right) {
    return (*(const double *)left > *(const double *)right) -
           (*(const double *)left < *(const double *)right);
}

static long peak_kib(void) {
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss;
}

static bool open_plugin(char **path, explored_object *subject, testbed_setup *setup, failure *why) {
    static object_list objects;
    claim claimed;
    const char *library;
    return targets_resolve(path, 1, NULL, &objects, why) &&
           (library = instrumented_library_for(objects.items[0], why)) &&
           claim_parse("linearizable", objects.items[0]->type, &claimed, why) &&
           program_parse(client, objects.items[0], &setup->client, why) &&
           explored_object_open(subject, objects.items[0], claimed, library, why);
}

int main(int count, char **words) {
    char *each = count > 3 ? words[3] : "200000";
    uint64_t schedules;
    explored_object subject;
    testbed_setup setup = {.memory = MEMORY_C11};
    failure why = {"usage: schedules PLUGIN RELACY_PROGRAM [SCHEDULES]"};
    if (count < 3 || !text_to_integer(each, &schedules) ||
        !open_plugin(&words[1], &subject, &setup, &why)) {
        fprintf(stderr, "%s\n", why.text);
        return EXIT_FAILURE;
    }
    cpu_set_t here;
    CPU_ZERO(&here);
    CPU_SET((unsigned)sched_getcpu(), &here);
    sched_setaffinity(0, sizeof here, &here);

    double seconds[CONTENDERS][ROUNDS];
    long first_peak = 0;
    for (unsigned round = 0; round < ROUNDS; round++) {
        seconds[RELACY][round] = time_relacy(words[2], each);
        seconds[LIKE_RELACY][round] = time_explorer(&subject, &setup, false, round, schedules);
        seconds[JUDGED][round] = time_explorer(&subject, &setup, true, round, schedules);
        first_peak = round ? first_peak : peak_kib();
    }
    const char *const names[CONTENDERS] = {"Relacy", "grainbench, results unchecked as in Relacy",
                                           "grainbench, every history checked"};
    printf("schedules a second, median of %d rounds of %s\n", ROUNDS, each);
    for (int i = 0; i < CONTENDERS; i++) {
        qsort(seconds[i], ROUNDS, sizeof(double), ascending);
        printf("%-44s %9.0f  %5.2fx\n", names[i], (double)schedules / seconds[i][ROUNDS / 2],
               seconds[RELACY][ROUNDS / 2] / seconds[i][ROUNDS / 2]);
    }
    printf("peak memory: %ld KiB after the first round, %ld KiB after the last\n", first_peak,
           peak_kib());
    return EXIT_SUCCESS;
}
