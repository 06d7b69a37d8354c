/* Choosing a workload's settings and making its threads. A trial then goes:
 *
 *     thread 0: thread_start, prefill;  the others: thread_start
 *     each:     run, again and again;  finish;  observe (if a statistic is wanted)
 *     the verifier, once the others have called thread_stop: verify, thread_stop */
#pragma once

#include "types/workload_keys.h"

/* What the user asked for. Start from WORKLOAD_DEFAULTS, where nothing is. */
typedef struct {
    uint64_t seed;
    uint64_t initial, key_range, update_percent, merge_interval;
    double zipf_exponent;
    key_layout keys;
    uint64_t rate;
    const char *mix; /* weights, as for --mix; NULL for even ones */
} workload_options;

#define NOT_ASKED UINT64_MAX
#define WORKLOAD_DEFAULTS                                                                          \
    ((workload_options){1, NOT_ASKED, NOT_ASKED, NOT_ASKED, NOT_ASKED, 0.99, KEYS_DENSE, 1000000,  \
                        NULL})

/* The type's default if `name` is NULL. NULL if it has no such workload. */
const workload *workload_named(const object_type *type, const char *name);

/* `asked` must not have more initial keys than its range, nor weights that do not parse. */
workload_settings workload_choose_settings(const object_type *type, const workload *work,
                                           unsigned threads, const workload_options *asked);

/* Whether it has a single_caller other than its type's. */
bool workload_has_own_callers(const object *target);

/* Adapts settings from workload_choose_settings to what `target` demands of its callers, or says
 * why the workload cannot obey that at this thread count. */
bool workload_fit(const workload *work, const object *target, workload_settings *settings,
                  failure *why);

/* One for each of settings->config.threads, on `self`, an instance of `target` created with that
 * config. `settings` must outlive them. */
workload_thread *workload_threads_create(const workload *work, const object *target, void *self,
                                         const workload_settings *settings);
/* The same on a new instance, with its twin if the workload needs one. NULL if they cannot be had.
 */
workload_thread *workload_start(const workload *work, const object *target,
                                const workload_settings *settings, failure *why);
void workload_threads_destroy(const workload *work, workload_thread *threads);
