/* What the deep searches share. */
#include "refine/explore/deep/deep.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/output.h"
#include "explore/library/library.h"
#include "explore/runtime/notes.h"
#include "explore/searches/sampling.h"
#include "refine/explore/execute.h"
#include "refine/explore/search.h"
#include "types/reference.h"

enum { SPARE_ROOM = 6, WANTED_THREADS = 3, RANDOM_SHARE = 4 };

enum { WORK_OF_ANY_EXECUTION = 250, WORK_PER_VALUE = 24, WORK_PER_CHECKED_VALUE = 100 };
enum { MOST_CHECKED_VALUES = 500 }; /* an invariant that must visit more is given up */

static bool accepts(const deep_search *search, size_t capacity) {
    return explored_object_accepts(
        search->subject,
        (gb_config){.threads = search->threads, .capacity = capacity, .key_range = 1});
}

static size_t most_accepted(deep_search *search, unsigned magnitude) {
    size_t *known = &search->capacities[magnitude], refused = (size_t)1 << magnitude;
    if (*known || accepts(search, refused))
        return *known = *known ? *known : refused;
    size_t accepted = magnitude ? most_accepted(search, magnitude - 1) : 0;
    for (size_t step = refused / 4; step && accepted >= refused / 2; step /= 2)
        accepted += accepts(search, accepted + step) ? step : 0;
    return *known = accepted;
}

program_sizes deep_sizes(deep_search *search, size_t values) {
    unsigned magnitude = 0;
    while (magnitude + 1 < CAPACITY_MAGNITUDES && (size_t)1 << magnitude < values + SPARE_ROOM)
        magnitude++;
    const object *target = search->subject->native;
    program_sizes sizes = {.capacity = most_accepted(search, magnitude),
                           .threads = search->threads};
    sizes.overfills = target->options.bound && sizes.capacity;
    return sizes;
}

program_sizes deep_sizes_for(deep_search *search, const pattern *repeated, uint32_t *rounds) {
    const object *target = search->subject->native;
    int growth = repeated->drains ? 1 : pattern_growth(target->type, repeated);
    size_t per_round = growth > 0 ? (size_t)growth : 0;
    program_sizes sizes = deep_sizes(search, repeated->held + per_round * *rounds);
    gb_config config = {.threads = sizes.threads, .capacity = sizes.capacity, .key_range = 1};
    size_t bound = sizes.capacity ? object_bound(target, &config) : 0;
    /* A bounded object is taken one round past full, unless that would wait. */
    size_t room = !bound ? sizes.capacity
                         : bound + (!repeated->drains &&
                                    !object_method_may_block(target, repeated->methods[0]));
    if (per_round && room < repeated->held + per_round * *rounds)
        *rounds = (uint32_t)(room > repeated->held ? (room - repeated->held) / per_round : 0);
    sizes.overfills |= bound != 0;
    sizes.key_range = repeated->keys_rise ? pattern_key(repeated, *rounds + 1) : 0;
    return sizes;
}

/* Thread-specific keys are often made at the first call. */
static bool finds_thread_state(deep_search *search) {
    const object *target = search->subject->native;
    client_builder built = builder_start(target, deep_sizes(search, 0));
    builder_prepare_for(&built, search->patterns, 1);
    builder_add_rounds(&built, 0, search->patterns, 0, 1);
    testbed first;
    recorded_schedule no_decisions;
    testbed_begin(&first, search->subject, &(testbed_setup){.client = built.client});
    first.unjudged = true;
    testbed_execute(&first, replayed_schedule(&no_decisions, NULL, 0));
    testbed_end(&first);
    return target->options.thread_start || target->options.thread_stop ||
           library_has_thread_state();
}

void deep_open(deep_search *search) {
    const object *target = search->subject->native;
    search->threads = WANTED_THREADS;
    if (!deep_sizes(search, 0).capacity)
        search->threads--;
    search->pattern_count = target->reference ? patterns_for(target, search->patterns) : 0;
    search->has_thread_state = search->pattern_count && finds_thread_state(search);
    if (search->has_thread_state) {
        search->patterns[search->pattern_count] = search->patterns[0];
        search->patterns[search->pattern_count++].restarts = true;
    }
}

bool deep_goes_on(const deep_search *search) {
    return !search->finding.found && !search->limits.cancelled(search->limits.context);
}

memory_kind deep_memory(const deep_search *search, memory_kind wanted) {
    return search->job->memory_models >> wanted & 1 ? wanted : MEMORY_C11 - wanted;
}

uint64_t deep_work_of_holding(const deep_search *search, uint64_t values) {
    bool is_checked = search->subject->native->options.invariant && values < MOST_CHECKED_VALUES;
    return WORK_OF_ANY_EXECUTION + values * (is_checked ? WORK_PER_CHECKED_VALUE : WORK_PER_VALUE);
}

search_summary deep_try(deep_search *search, const testbed_setup *setup, search_plan plan) {
    if (!deep_goes_on(search))
        return (search_summary){0};
    plan.deadline = search->limits.deadline;
    plan.cancelled = search->limits.cancelled;
    plan.context = search->limits.context;
    search_summary searched = search_testbed(search->subject, setup, &plan, search->witness);
    search->coverage->schedules += searched.schedules;
    if (searched.found != FINDING_UNSUPPORTED)
        search->finding = searched;
    else if (explored_object_accepts(search->subject, testbed_config(search->subject, setup)))
        notes_add_caveat("a long client could not be followed: %s", searched.reason);
    return searched;
}

static strategy *restart_schedule(void *schedule) {
    return stalled_schedule(schedule, ((stall_schedule *)schedule)->plan);
}

uint64_t deep_try_stall(deep_search *search, const testbed_setup *setup, stall plan) {
    stall_schedule schedule = {.plan = plan};
    deep_try(search, setup,
             (search_plan){.random = true,
                           .supplied = restart_schedule,
                           .supplier = &schedule,
                           .most_schedules = 1});
    return schedule.runner_updates;
}

void deep_explore(deep_search *search, const testbed_setup *setup, uint64_t schedules,
                  rng *random) {
    uint64_t seed = rng_next(random);
    schedules = schedules < FEWEST_DEEP_SCHEDULES ? FEWEST_DEEP_SCHEDULES : schedules;
    for (unsigned bound = 1; bound <= 2; bound++) {
        search_summary searched = deep_try(
            search, setup, (search_plan){.systematic.bound = bound, .most_schedules = schedules});
        if (searched.found || (searched.finished && (!searched.hit_bound || bound == 2)))
            return;
        if (!searched.finished || searched.schedules * RANDOM_SHARE > schedules)
            break;
    }
    deep_try(
        search, setup,
        (search_plan){.random = true, .seed = seed, .most_schedules = schedules / RANDOM_SHARE});
}

static uint64_t larger(uint64_t left, uint64_t right) {
    return left > right ? left : right;
}

void deep_coverage_add(deep_coverage *total, const deep_coverage *part) {
    total->schedules += part->schedules;
    total->longest_prefix = larger(total->longest_prefix, part->longest_prefix);
    total->longest_stall = larger(total->longest_stall, part->longest_stall);
    total->at_thresholds += part->at_thresholds;
    total->at_bound += part->at_bound;
    total->with_new_threads += part->with_new_threads;
    total->stalls += part->stalls;
    total->cycles += part->cycles;
}

char *deep_coverage_text(const deep_coverage *total) {
    text_stream stream;
    FILE *out = stream_open(&stream);
    if (total->at_bound)
        fprintf(out, ", %" PRIu64 " at its bound", total->at_bound);
    if (total->with_new_threads)
        fprintf(out, ", %" PRIu64 " with new threads", total->with_new_threads);
    if (total->longest_prefix)
        fprintf(out, ", %" PRIu64 " at thresholds within %" PRIu64 " calls", total->at_thresholds,
                total->longest_prefix);
    if (total->stalls)
        fprintf(out, "; %" PRIu64 " stalls of up to %" PRIu64 " calls", total->stalls,
                total->longest_stall);
    if (total->cycles)
        fprintf(out, "; %" PRIu64 " cycles tried against its progress claim", total->cycles);
    return stream_close(&stream);
}
