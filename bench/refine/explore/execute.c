#include "refine/explore/execute.h"

#include "explore/execution/promise.h"
#include "explore/searches/sampling.h"
#include "explore/stand_ins/services.h"
#include "refine/explore/testbed_calls.h"
#include "refine/explore/testbed_judge.h"

static void warn_of_late_wait(testbed *current) {
    late_wait late = services_late_wait();
    if (late.pc)
        current->found =
            (finding){.kind = FINDING_TIMED_OUT,
                      .pc = late.pc,
                      .thread = late.thread,
                      .text = "no wake-up came, yet the call could go on once its wait timed out"};
}

finding_kind testbed_execute(testbed *current, strategy *deciding) {
    const testbed_setup *setup = &current->setup;
    for (unsigned i = 0; i < setup->client.count; i++)
        current->results[i] = SEQUENTIAL_BLOCKED;
    current->executions++;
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
                           .before = testbed_run_prefix,
                           .during = testbed_run_thread,
                           .after = testbed_run_suffix,
                           .tolerated_methods = current->subject->native->tolerated_methods,
                           .lingering = current->lingering};
    cycle_schedule starving;
    const execution_result *ran = current->last = execution_run(
        &plan, setup->starving.length ? cyclic_schedule(&starving, &setup->starving) : deciding);
    finding_kind kind = current->found.kind = ran->found.kind;
    if (kind)
        current->found = ran->found;

    bool all_returned = ran->returned == ((uint64_t)1 << setup->client.count) - 1;
    bool stuck = kind == FINDING_DEADLOCK || kind == FINDING_LIVELOCK;
    current->answered = ran->end == EXECUTION_ENDED && all_returned;
    if (stuck && !all_returned && reference_waits_too(current)) {
        current->found.kind = FINDING_NONE;
        current->answered = true;
    }
    /* A wrong result says more than the leak or the crash in destroy that follows from it. */
    if (current->answered && !current->unjudged)
        testbed_judge(current);
    if (!current->found.kind && ran->end == EXECUTION_ENDED)
        warn_of_late_wait(current);
    promise_judge(&current->found);
    return current->found.kind;
}

/* A create that crashes counts as accepting, so that a search goes on to report it. */
bool explored_object_accepts(const explored_object *subject, gb_config config) {
    testbed_setup setup = {.client = {.type = subject->native->type,
                                      .threads = 1,
                                      .asked = {.capacity = config.capacity,
                                                .key_range = config.key_range,
                                                .threads = config.threads}}};
    testbed empty;
    recorded_schedule no_steps;
    testbed_begin(&empty, subject, &setup);
    empty.unjudged = true;
    empty.patience = FULL_PATIENCE;
    empty.self = &empty;
    testbed_execute(&empty, replayed_schedule(&no_steps, NULL, 0));
    testbed_end(&empty);
    return empty.self;
}
