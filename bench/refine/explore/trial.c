#include "refine/explore/trial.h"

#include <stdlib.h>

#include "explore/execution/promise.h"
#include "explore/library/library.h"
#include "explore/searches/sampling.h"
#include "explore/stand_ins/services.h"
#include "refine/callers.h"
#include "refine/explore/trial_calls.h"
#include "refine/explore/trial_judge.h"

bool explored_object_open(explored_object *out, const object *native, claim claimed,
                          const char *library_path, failure *why) {
    *out = (explored_object){.native = native, .claimed = claimed};
    return library_open(library_path, MAX_EXPLORED_THREADS, why) &&
           library_find(native, &out->instrumented, why);
}

/* A create that crashes counts as accepting, so that a search goes on to report it. */
bool explored_object_accepts(const explored_object *subject, gb_config config) {
    trial_setup setup = {.client = {.type = subject->native->type,
                                    .threads = 1,
                                    .asked = {.capacity = config.capacity,
                                              .key_range = config.key_range,
                                              .threads = config.threads}}};
    trial empty;
    recorded_schedule no_steps;
    trial_begin(&empty, subject, &setup);
    empty.unjudged = true;
    empty.patience = FULL_PATIENCE;
    empty.self = &empty;
    trial_execute(&empty, replayed_schedule(&no_steps, NULL, 0));
    trial_end(&empty);
    return empty.self;
}

/* A weaker condition may let a take miss a value, and a user's take may be a wrong guess. */
static bool takes_are_sure(const explored_object *subject) {
    const object_type *type = subject->native->type;
    for (unsigned i = 0; i < MAX_METHODS && !claim_is_linearizable(&subject->claimed); i++)
        if (subject->claimed.methods >> i & 1 && type->methods[i].effect == EFFECT_TAKES)
            return false;
    return !type->user_defined;
}

gb_config trial_config(const explored_object *subject, const trial_setup *setup) {
    return takes_are_sure(subject) && !setup->ample ? program_tight_config(&setup->client)
                                                    : program_config(&setup->client);
}

void trial_begin(trial *out, const explored_object *subject, const trial_setup *setup) {
    static uint64_t trials;
    const object *native = subject->native;
    *out = (trial){.subject = subject,
                   .setup = *setup,
                   .patience = QUICK_PATIENCE,
                   .unjudged = setup->starving.length,
                   .target = subject->instrumented,
                   .config = trial_config(subject, setup),
                   .is_long = program_is_long(&setup->client),
                   .linearizable = claim_is_linearizable(&subject->claimed),
                   .nonblocking = object_is_nonblocking(native),
                   .salt = scramble(++trials)};
    if (out->target.role == ROLE_REF) {
        object locked = *native;
        failure unused;
        locked.lock = setup->lock;
        library_find(&locked, &out->target, &unused);
    }
    for (unsigned i = setup->client.count; i-- > 0;) {
        unsigned part = setup->client.calls[i].part;
        out->callers[i] = (uint8_t)program_caller(&setup->client, native, i);
        out->lingering |= part == PART_SUFFIX ? 1U << out->callers[i] : 0;
        out->part_start[part] = (uint8_t)i;
        if (!out->part_end[part])
            out->part_end[part] = (uint8_t)(i + 1);
    }
    /* Thread 0 stops and starts again before the suffix, unless it must stay the same thread. */
    if (!native->callers.count)
        out->lingering &= ~1U;
    out->prefix_key = prefix_key_of(out);
}

void trial_end(trial *ended) {
    if (ended->model.state)
        trail_free(&ended->model);
    free(ended->more.prefix.results);
    free(ended->more.suffix.results);
    free(ended->more.unlisted);
    outcome_set_free(&ended->reference);
}

static void warn_of_late_wait(trial *current) {
    late_wait late = services_late_wait();
    if (late.pc)
        current->found =
            (finding){.kind = FINDING_TIMED_OUT,
                      .pc = late.pc,
                      .thread = late.thread,
                      .text = "no wake-up came, yet the call could go on once its wait timed out"};
}

finding_kind trial_execute(trial *current, strategy *deciding) {
    const trial_setup *setup = &current->setup;
    for (unsigned i = 0; i < setup->client.count; i++)
        current->results[i] = SEQUENTIAL_BLOCKED;
    current->runs++;
    current->more.suffix.count = current->more.unlisted_count = 0;
    static const uint8_t no_masks[MAX_PROGRAM_THREADS];
    current->may_skip_prefix = !memcmp(current->index_mask, no_masks, sizeof no_masks) &&
                               current->prefix_key && !current->traced && !current->watcher &&
                               !deciding->replays;
    execution_plan plan = {.threads = setup->client.threads,
                           .memory = setup->memory,
                           .shared_heap = setup->shared_heap,
                           .traced = current->traced,
                           .brief_invariant = current->is_long,
                           .patience = current->patience,
                           .context = current,
                           .before = trial_run_prefix,
                           .during = trial_run_thread,
                           .after = trial_run_suffix,
                           .tolerated_methods = current->subject->native->tolerated_methods,
                           .lingering = current->lingering};
    cycle_schedule starving;
    const execution_result *ran = current->run = execution_run(
        &plan, setup->starving.length ? cyclic_schedule(&starving, &setup->starving) : deciding);
    finding_kind kind = current->found.kind = ran->found.kind;
    if (kind)
        current->found = ran->found;

    bool all_returned = ran->returned == ((uint64_t)1 << setup->client.count) - 1;
    bool stuck = kind == FINDING_DEADLOCK || kind == FINDING_LIVELOCK;
    current->answered = ran->end == RUN_ENDED && all_returned;
    if (stuck && !all_returned && reference_waits_too(current)) {
        current->found.kind = FINDING_NONE;
        current->answered = true;
    }
    /* A wrong result says more than the leak or the crash in destroy that follows from it. */
    if (current->answered && !current->unjudged)
        trial_judge(current);
    if (!current->found.kind && ran->end == RUN_ENDED)
        warn_of_late_wait(current);
    promise_judge(&current->found);
    return current->found.kind;
}
