#include "refine/explore/trial.h"

#include <stdlib.h>

#include "base/memory.h"
#include "explore/runtime/library.h"
#include "explore/runtime/services.h"
#include "types/reference.h"

enum { REMEMBERED_HISTORIES = 1 << 14 };

/* Most schedules repeat a history that has already passed. */
static uint64_t passed[REMEMBERED_HISTORIES];

bool explored_object_open(explored_object *out, const object *native, claim claimed,
                          const char *library_path, failure *why) {
    *out = (explored_object){.native = native, .claimed = claimed};
    return library_open(library_path, MAX_EXPLORED_THREADS, why) &&
           library_find(native, &out->instrumented, why);
}

void trial_begin(trial *out, const explored_object *subject, const trial_setup *setup) {
    static uint64_t trials;
    *out = (trial){.subject = subject,
                   .setup = *setup,
                   .patience = QUICK_PATIENCE,
                   .target = subject->instrumented,
                   .config = program_config(&setup->client),
                   .salt = scramble(++trials)};
    out->linearizable = claim_is_linearizable(&subject->claimed);
    out->nonblocking = object_is_nonblocking(subject->native);
    if (out->target.role == ROLE_REF) {
        object locked = *subject->native;
        failure unused;
        locked.lock = setup->lock;
        library_find(&locked, &out->target, &unused);
    }
    for (unsigned i = setup->client.count; i-- > 0;) {
        unsigned part = setup->client.calls[i].part;
        out->part_start[part] = (uint8_t)i;
        if (!out->part_end[part])
            out->part_end[part] = (uint8_t)(i + 1);
    }
}

void trial_end(trial *ended) {
    if (ended->model)
        sequential_destroy(ended->subject->native->reference, ended->model);
    free(ended->initial);
    outcome_set_free(&ended->reference);
}

typedef struct {
    trial *current;
    unsigned thread, first, end;
} call_range;

static void make_calls(call_range range);

static void on_first_visit(void *nested) {
    execution_call_returns();
    make_calls(*(call_range *)nested);
}

static void make_calls(call_range range) {
    trial *current = range.current;
    const object *target = &current->target;
    const program_call *calls = current->setup.client.calls;
    for (unsigned i = range.first, next; i < range.end; i = next) {
        const operation *made = &calls[i].made;
        for (next = i + 1; next < range.end && calls[next].nested && !calls[i].nested;)
            next++;
        execution_call_begins(i, made->method,
                              current->nonblocking &&
                                  !object_method_may_block(target, made->method));
        if (next > i + 1) {
            call_range nested = {current, range.thread, i + 1, next};
            current->results[i] = object_visit(target, current->self, range.thread, made->method,
                                               on_first_visit, &nested);
        } else {
            current->results[i] = object_perform(target, current->self, range.thread, made);
            execution_call_returns();
        }
        /* No history can show that a lock fails to order its holders, but a data race does. */
        if (target->type->methods[made->method].excludes)
            active_engine->access(&shared_services->guarded_data, sizeof(uint64_t), true, NULL);
    }
}

static void run_part(trial *current, unsigned part, unsigned thread) {
    make_calls((call_range){current, thread, current->part_start[part], current->part_end[part]});
}

static void before(void *context) {
    trial *current = context;
    current->self = object_create(&current->target, &current->config);
    if (!current->self)
        engine_fail(FINDING_UNSUPPORTED, NULL, "its create returns NULL");
    execution_watch_invariant(current->target.options.invariant, current->self);
    object_thread_start(&current->target, current->self, 0);
    run_part(current, PART_PREFIX, 0);
}

static void during(void *context, unsigned thread) {
    trial *current = context;
    if (thread)
        object_thread_start(&current->target, current->self, thread);
    run_part(current, thread, thread);
    object_thread_stop(&current->target, current->self, thread);
}

static void after(void *context) {
    trial *current = context;
    if (current->part_end[PART_SUFFIX]) {
        object_thread_start(&current->target, current->self, 0);
        run_part(current, PART_SUFFIX, 0);
        object_thread_stop(&current->target, current->self, 0);
    }
    execution_watch_invariant(NULL, NULL);
    current->target.destroy(current->self);
}

/* Calls that never began are left out, and the others renumbered. */
static uint64_t among(uint64_t calls, uint64_t kept) {
    uint64_t packed = 0;
    for (unsigned index = 0; kept; kept &= kept - 1, index++)
        packed |= (uint64_t)((calls & kept & -kept) != 0) << index;
    return packed;
}

verdict trial_check(const trial *current, check_report *report) {
    const execution_result *ran = current->run;
    const object *native = current->subject->native;
    call calls[MAX_PROGRAM_CALLS];
    uint64_t predecessors[MAX_PROGRAM_CALLS];
    history recorded = {.type = native->type,
                        .reference = object_reference(native, &current->config),
                        .config = current->config,
                        .calls = calls,
                        .predecessors = predecessors};
    bool has_gaps = ran->begun & (ran->begun + 1);
    for (uint64_t rest = ran->begun; rest; rest &= rest - 1) {
        unsigned i = (unsigned)__builtin_ctzll(rest);
        const operation *made = &current->setup.client.calls[i].made;
        bool returned = current->results[i] != SEQUENTIAL_BLOCKED ||
                        (ran->returned >> i & 1 && ran->found.kind == FINDING_NONE);
        predecessors[recorded.count] =
            has_gaps ? among(ran->calls[i].predecessors, ran->begun) : ran->calls[i].predecessors;
        calls[recorded.count++] = (call){.start = ran->calls[i].start,
                                         .end = returned ? ran->calls[i].end : CALL_PENDING,
                                         .arguments = ARGUMENTS_OF(made->arguments),
                                         .result = returned ? current->results[i] : 0,
                                         .thread = ran->calls[i].thread,
                                         .method = (uint8_t)made->method};
    }
    return check_history(&recorded, &current->subject->claimed, &(check_limits){0}, report);
}

/* Most runs are explained by taking the calls in the order in which they returned. */
static bool matches_order_of_returns(trial *current) {
    const sequential *reference = object_reference(current->subject->native, &current->config);
    const program *client = &current->setup.client;
    if (!current->model) {
        current->model = sequential_create(reference, &current->config);
        current->initial_words = reference->save(current->model, NULL, 0);
        current->initial = allocate(current->initial_words, sizeof *current->initial);
        reference->save(current->model, current->initial, current->initial_words);
    }
    reference->load(current->model, current->initial, current->initial_words);
    for (unsigned place = 0; place < client->count; place++) {
        unsigned i = current->run->return_order[place];
        const operation *made = &client->calls[i].made;
        if (current->results[i] == SEQUENTIAL_BLOCKED ||
            sequential_call(reference, current->model, current->run->calls[i].thread, made->method,
                            made->arguments) != current->results[i])
            return false;
    }
    return true;
}

static void judge_results(trial *current) {
    if (!current->subject->native->reference || current->unjudged)
        return;
    if (current->linearizable && current->run->return_count == current->setup.client.count &&
        matches_order_of_returns(current))
        return;
    uint64_t hash = current->salt;
    for (unsigned i = 0; i < current->setup.client.count; i++)
        hash = hash_step(hash ^ current->results[i], current->run->calls[i].predecessors);
    if (passed[hash % REMEMBERED_HISTORIES] == hash)
        return;
    verdict judged = trial_check(current, NULL);
    if (judged == VERDICT_HOLDS)
        passed[hash % REMEMBERED_HISTORIES] = hash;
    else if (judged == VERDICT_VIOLATED)
        current->found = (finding){.kind = FINDING_WRONG_RESULT};
    else
        current->found =
            (finding){.kind = FINDING_UNSUPPORTED, .text = "a history was too hard to check"};
}

/* Being stuck is right if the reference can leave the same calls waiting. */
static bool reference_waits_too(trial *current) {
    const object *native = current->subject->native;
    const program *client = &current->setup.client;
    if (!native->reference || !native->reference->blocking_methods ||
        (!current->reference.count && !reference_outcomes(native, client, &current->reference)))
        return false;
    for (size_t i = 0; i < current->reference.count; i++) {
        const gb_value *allowed = &current->reference.results[i * client->count];
        unsigned same = 0;
        while (same < client->count &&
               (allowed[same] == current->results[same] ||
                (!current->linearizable && allowed[same] != SEQUENTIAL_BLOCKED &&
                 current->results[same] != SEQUENTIAL_BLOCKED)))
            same++;
        if (same == client->count)
            return true;
    }
    return false;
}

finding_kind trial_execute(trial *current, strategy *deciding) {
    const trial_setup *setup = &current->setup;
    for (unsigned i = 0; i < setup->client.count; i++)
        current->results[i] = SEQUENTIAL_BLOCKED;
    execution_plan plan = {setup->client.threads,
                           setup->memory,
                           setup->shared_heap,
                           current->traced,
                           current->patience,
                           current,
                           before,
                           during,
                           after};
    const execution_result *ran = current->run = execution_run(&plan, deciding);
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
    if (current->answered)
        judge_results(current);
    return current->found.kind;
}
