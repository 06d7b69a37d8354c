/* The sequential mode: the same calls on the object and its reference give the same results. */
#include <inttypes.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"
#include "refine/finding.h"
#include "refine/methods.h"
#include "refine/save.h"
#include "refine/sequential/endurance.h"
#include "refine/sequential/shrink.h"

/* The first few scripts run whatever the budget. */
enum { FEWEST_SCRIPTS = 32, ORDERS_OF_A_PROGRAM = 200, CALLS_SHOWN = 30 };

typedef struct {
    const refine_job *job;
    script current;
    uint64_t number, runs, calls, longest, not_created;
    script_record record, shrunk;
} sequential_search;

/* The rest goes to the endurance run, which has far more use for minutes. */
static double seconds_for_scripts(const refine_job *job) {
    if (job->client || !endurance_applies(job->target))
        return job->seconds;
    return job->seconds < 10 ? 0.7 * job->seconds : 6.5 + job->seconds / 20;
}

static void search_scripts(void *context) {
    sequential_search *search = context;
    const refine_job *job = search->job;
    double deadline = now_seconds() + seconds_for_scripts(job);
    for (; !job->client || search->number < ORDERS_OF_A_PROGRAM; search->number++) {
        bool timed =
            search->number >= (job->client && program_is_long(job->client) ? 1 : FEWEST_SCRIPTS);
        if (timed && now_seconds() > deadline)
            return;
        script_generate(job, search->number, &search->current);
        script_play(job, &search->current, timed && !job->client ? deadline : 0, &search->record);
        if (search->record.outcome == PLAY_DIFFERED)
            return;
        search->not_created += search->record.outcome == PLAY_NOT_CREATED;
        search->runs += search->record.outcome == PLAY_AGREED;
        search->calls += search->record.count;
        if (search->record.count > search->longest)
            search->longest = search->record.count;
    }
}

static void print_last_calls(const history *recorded, FILE *details) {
    history shown = *recorded;
    if (shown.count > CALLS_SHOWN) {
        fprintf(details, "The last %d of %zu calls:\n", CALLS_SHOWN, shown.count);
        shown.calls += shown.count - CALLS_SHOWN;
        shown.count = CALLS_SHOWN;
    }
    history_print_columns(&shown, "", details);
}

/* Replaces *end and returns the record if a smaller script fails too. */
static script_record *smallest_failure(sequential_search *search, process_end *end) {
    if (search->job->client || search->job->verdict_only || end->how == PROCESS_HUNG)
        return &search->record;
    search->current.count = search->record.reached;
    if (!script_shrink(search->job, &search->current, *end))
        return &search->record;
    process_end again = script_play_apart(search->job, &search->current, &search->shrunk);
    if (again.how != end->how ||
        (again.how == PROCESS_FINISHED && search->shrunk.outcome != PLAY_DIFFERED))
        return &search->record;
    *end = again;
    return &search->shrunk;
}

static bool ends_in_refusal(const history *recorded) {
    const call *last = &recorded->calls[recorded->count - 1];
    const method *called = &recorded->type->methods[last->method];
    return called->effect == EFFECT_ADDS && called->result == RESULT_BOOL &&
           method_argument(called, ARGUMENT_KEY) < 0 && !call_is_pending(last) && !last->result;
}

static void report_failure(sequential_search *search, process_end end, refine_result *result) {
    const refine_job *job = search->job;
    script_generate(job, search->number, &search->current);
    gb_config config = search->current.config;
    script_record *record = smallest_failure(search, &end);
    history recorded =
        history_of(job->target, record == &search->shrunk ? search->current.config : config,
                   record->calls, record->count);
    result->facts.is_wrong_result = end.how == PROCESS_FINISHED;
    FILE *details = report_violation(summarise_last_call(&recorded, end, record->expected), NULL,
                                     &recorded.config, result);
    if (recorded.count) {
        fputc('\n', details);
        print_last_calls(&recorded, details);
        fputc('\n', details);
        if (ends_in_refusal(&recorded) && recorded.reference->takes_bound)
            fputs(job->target->options.bound
                      ? "It must take as many values as its .bound says.\n"
                      : "It must take config->capacity values, or else return NULL from create.\n"
                        "If it has a size of its own, declare that with .bound.\n",
                  details);
        refine_save_history(job, &recorded, details);
    }
    fclose(details);
}

static void report_coverage(const sequential_search *search, refine_result *result) {
    if (!search->calls) {
        result->found = VERDICT_INCONCLUSIVE;
        result->summary = text_format(search->runs ? "every call would wait on the reference"
                                                   : "create returned NULL every time");
        return;
    }
    char refusals[80] = "";
    if (search->not_created)
        snprintf(refusals, sizeof refusals, "; create returned NULL %" PRIu64 " times",
                 search->not_created);
    result->summary =
        text_format("%" PRIu64 " calls in %" PRIu64 " runs, the longest of %" PRIu64 "%s",
                    search->calls, search->runs, search->longest, refusals);
}

static void run(const refine_job *job, refine_result *result) {
    double deadline = now_seconds() + job->seconds;
    sequential_search *search = allocate_shared(sizeof *search);
    search->job = job;
    size_t room = script_room(job);
    search->current.calls = allocate(room, sizeof(script_call));
    search->record.calls = allocate_shared(2 * room * sizeof(call));
    search->shrunk.calls = search->record.calls + room;
    process_end end = watch_child(search_scripts, search, &search->record.signs, false);
    if (end.how != PROCESS_FINISHED && !process_is_to_blame(end))
        report_unfinished(job, end, NULL, NULL, result);
    else if (process_is_to_blame(end) || search->record.outcome == PLAY_DIFFERED)
        report_failure(search, end, result);
    else
        report_coverage(search, result);
    if (result->found == VERDICT_HOLDS && !job->client && !search->record.was_excused &&
        endurance_applies(job->target))
        endurance_run(job, deadline, result);
    free(search->current.calls);
    free_shared(search->record.calls, 2 * room * sizeof(call));
    free_shared(search, sizeof *search);
}

static refine_mode sequential_mode = {
    .kinds = 1 << MODE_SEQUENTIAL, .applies = has_one_reference, .run = run};
REGISTER_MODE(sequential_mode);
