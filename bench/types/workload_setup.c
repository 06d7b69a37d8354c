#include "types/workload_setup.h"

#include <stdlib.h>

#include "base/text.h"
#include "types/reference.h"
#include "types/workload_mix.h"

enum {
    USUAL_KEY_RANGE = 1024, /* a linked list of half as many keys fills in a millisecond */
    USUAL_UPDATE_PERCENT = 10,
    USUAL_MERGE_INTERVAL = 256,
    LEAST_ROOM = 4096, /* beyond the initial values */
    ROOM_PER_THREAD = 128,
};

const workload *workload_named(const object_type *type, const char *name) {
    for (const workload *const *work = type->workloads; work && *work; work++)
        if (!name || text_equal((*work)->name, name))
            return *work;
    return NULL;
}

/* As in Synchrobench, the range is twice the initial size unless both are given. */
static void choose_keys(workload_settings *settings, const workload_options *asked) {
    gb_config *config = &settings->config;
    if (asked->key_range != NOT_ASKED)
        config->key_range = asked->key_range;
    else if (asked->initial != NOT_ASKED && asked->initial > 0)
        config->key_range = 2 * asked->initial;
    settings->initial = asked->initial != NOT_ASKED ? asked->initial : config->key_range / 2;
    config->capacity = config->key_range + config->threads;
}

static void choose_room(workload_settings *settings, const workload_options *asked) {
    if (asked->initial != NOT_ASKED)
        settings->initial = asked->initial;
    size_t room = (size_t)settings->config.threads * ROOM_PER_THREAD;
    settings->config.capacity = settings->initial + (room > LEAST_ROOM ? room : LEAST_ROOM);
}

workload_settings workload_choose_settings(const object_type *type, const workload *work,
                                           unsigned threads, const workload_options *asked) {
    workload_settings settings = {.config = {.threads = threads, .key_range = USUAL_KEY_RANGE},
                                  .seed = asked->seed,
                                  .update_percent = USUAL_UPDATE_PERCENT,
                                  .zipf_exponent = asked->zipf_exponent,
                                  .merge_interval = USUAL_MERGE_INTERVAL,
                                  .keys = asked->keys,
                                  .finite = work->finite,
                                  .rate = work->scheduled ? asked->rate : 0};
    if (work->defaults)
        work->defaults(&settings);
    if (asked->update_percent != NOT_ASKED)
        settings.update_percent = (unsigned)asked->update_percent;
    if (asked->merge_interval != NOT_ASKED)
        settings.merge_interval = (unsigned)asked->merge_interval;
    if (asked->mix && work->weighted)
        mix_parse_weights(type, asked->mix, settings.mix.weights, &(failure){""});
    (workload_is_keyed(type) ? choose_keys : choose_room)(&settings, asked);
    return settings;
}

bool workload_has_own_callers(const object *target) {
    const char *own = target->options.single_caller, *usual = target->type->single_caller;
    return target->callers.count && !(own && usual && text_equal(own, usual));
}

static call_limits limits_of(const object *target, const gb_config *config) {
    call_limits limits = {.waiting = target->waiting_methods | target->reference->blocking_methods,
                          .bound = object_bound(target, config)};
    for (unsigned i = 0; i < MAX_METHODS; i++)
        limits.group[i] = (uint8_t)(object_caller_group(target, i) + 1);
    return limits;
}

bool workload_fit(const workload *work, const object *target, workload_settings *settings,
                  failure *why) {
    if (settings->config.threads < work->fewest_threads)
        return fail_with(why, "it needs at least %u threads", work->fewest_threads);
    if (work->most_threads && settings->config.threads > work->most_threads)
        return fail_with(why, "it has work for only %u threads", work->most_threads);
    settings->limits = limits_of(target, &settings->config);
    if (work->fit)
        return work->fit(settings, target, why);
    return settings->config.threads == 1 || !workload_has_own_callers(target) ||
           fail_with(why, "it cannot keep to the object's single_caller");
}

workload_thread *workload_threads_create(const workload *work, const object *target, void *self,
                                         const workload_settings *settings) {
    workload_trial trial = {.target = target,
                            .self = self,
                            .settings = settings,
                            .shared = work->prepare        ? work->prepare(settings)
                                      : work->shared_bytes ? sequential_allocate(work->shared_bytes)
                                                           : NULL};
    workload_thread *threads =
        aligned_alloc(_Alignof(workload_thread), settings->config.threads * sizeof *threads);
    if (!threads)
        abort();
    for (unsigned i = 0; i < settings->config.threads; i++)
        threads[i] =
            (workload_thread){.trial = trial, .thread = i, .random = rng_seeded(settings->seed, i)};
    return threads;
}

workload_thread *workload_start(const workload *work, const object *target,
                                const workload_settings *settings, failure *why) {
    void *self = object_create(target, &settings->config);
    void *twin = self && work->needs_twin ? object_create(target, &settings->config) : NULL;
    if (!self || (work->needs_twin && (!twin || twin == self))) {
        failure_set(why, "%s",
                    twin ? "its create returned one instance twice" : "its create returned NULL");
        return NULL;
    }
    workload_thread *threads = workload_threads_create(work, target, self, settings);
    for (unsigned i = 0; i < settings->config.threads; i++)
        threads[i].trial.twin = twin;
    return threads;
}

void workload_threads_destroy(const workload *work, workload_thread *threads) {
    (work->release ? work->release : free)(threads->trial.shared);
    free(threads);
}
