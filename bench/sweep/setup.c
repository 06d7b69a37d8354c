#include "sweep/setup.h"

#include <stdlib.h>

#include "sweep/targets.h"

/* Without --duration, trials are as long as fit in this time, within the two bounds. */
#define SWEEP_MS 55000.0
#define SHORTEST_USUAL_MS 10.0
#define LONGEST_USUAL_MS 100.0
#define THINKS_PER_TRIAL 100
#define SET_UP_MS 5.0 /* a process, its threads, the prefill and the check */
#define CACHE_MODEL_SECONDS_PER_CELL 0.025
#define WARMUP_SHARE 0.25
#define LONGEST_USUAL_WARMUP_MS 500.0

static bool choose_allocator(sweep_setup *setup, char **line, failure *why) {
    bool system = setup->options.system_allocator;
    setup->serving = system ? allocator_in_use() : restart_under_jemalloc(line);
    if (setup->serving.kind == (system ? ALLOCATOR_SYSTEM : ALLOCATOR_JEMALLOC) ||
        setup->serving.kind == ALLOCATOR_SANITIZER)
        return true;
    const char *cause = setup->serving.kind == ALLOCATOR_SYSTEM
                            ? "jemalloc is not installed (Debian: libjemalloc2)"
                            : "another allocator is preloaded";
    if (setup->options.allocator_named)
        return fail_with(why, "--allocator: %s", cause);
    words_add_format(&setup->notes, "%s, so malloc comes from %s", cause, setup->serving.name);
    return true;
}

static bool choose_places(sweep_setup *setup, failure *why) {
    sweep_options *options = &setup->options;
    if (!topology_load(&setup->machine, why))
        return false;
    if (!topology_can_pin(&setup->machine))
        words_add(&setup->notes,
                  "threads are not pinned: HWLOC_SYNTHETIC or HWLOC_XMLFILE gave the "
                  "topology; set HWLOC_THISSYSTEM=1 if it is this machine's");
    if (!options->cpus.count)
        setup->places = placement_by_policy(&setup->machine, options->pin);
    else if (!placement_from_list(&setup->machine, options->cpus.items, options->cpus.count,
                                  &setup->places, why))
        return fail_with(why, "--pin: %s", why->text);
    unsigned room = placement_room(&setup->places);
    if (!options->threads.count)
        usual_thread_counts(room < MOST_THREADS ? room : MOST_THREADS, &options->threads);
    if (options->threads.items[options->threads.count - 1] > room)
        words_add_format(&setup->notes,
                         "only %u thread%s can run at once; rows with more are marked "
                         "oversubscribed",
                         room, room == 1 ? "" : "s");
    return true;
}

/* What a trial costs besides its warm-up and window. */
static double overhead_ms(const sweep_options *options) {
    return SET_UP_MS +
           (options->modelled ? CACHE_MODEL_SECONDS_PER_CELL * 1000 / (double)options->rounds : 0);
}

static void choose_times(sweep_setup *setup) {
    sweep_options *options = &setup->options;
    if (isnan(options->duration_ms)) {
        double each = SWEEP_MS / (double)(setup->cells.count * options->rounds);
        double fitting = floor((each - overhead_ms(options)) / (1 + WARMUP_SHARE));
        options->duration_ms = fmax(fmin(fmax(fitting, SHORTEST_USUAL_MS), LONGEST_USUAL_MS),
                                    ceil((double)options->think_ns * 1e-6 * THINKS_PER_TRIAL));
    }
    if (isnan(options->warmup_ms))
        options->warmup_ms = fmin(options->duration_ms * WARMUP_SHARE, LONGEST_USUAL_WARMUP_MS);
    setup->conditions = (trial_conditions){.places = &setup->places,
                                           .counters = &setup->counters,
                                           .timing = pace_calibrate(options->think_ns),
                                           .warmup_seconds = options->warmup_ms / 1000,
                                           .seconds = options->duration_ms / 1000,
                                           .patience_seconds = options->timeout_seconds};
}

bool sweep_setup_complete(sweep_setup *out, char **line, failure *why) {
    sweep_options *options = &out->options;
    if (!choose_allocator(out, line, why) || !choose_places(out, why) ||
        !sweep_choose_targets(options, &out->targets, &out->notes, why))
        return false;
    plan_request request = sweep_plan_request(options);
    out->cells = plan_make(&request, &out->targets);
    counter_set_open(&out->counters, options->events.items, options->events.count);
    counter_set_explain(&out->counters, &out->notes);
    choose_times(out);
    return true;
}

void sweep_setup_free(sweep_setup *setup) {
    words_free(&setup->notes);
    plan_free(&setup->cells);
    counter_set_close(&setup->counters);
    free(setup->places.cpus);
    topology_free(&setup->machine);
    object_list_free(&setup->targets);
    sweep_options_free(&setup->options);
}

double sweep_trial_seconds(const sweep_setup *setup) {
    return (setup->options.duration_ms + setup->options.warmup_ms + overhead_ms(&setup->options)) /
           1000;
}
