/* The sequential mode: the same calls on the object and its reference give the same results. */
#include <inttypes.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"
#include "refine/finding.h"
#include "refine/save.h"
#include "refine/sequential/endurance.h"
#include "refine/sequential/script.h"

/* The first few scripts run whatever the budget. */
enum { FEWEST_SCRIPTS = 32, ORDERS_OF_A_PROGRAM = 200, CALLS_SHOWN = 30 };

typedef struct {
    const refine_job *job;
    script current;
    uint64_t number, executions, calls, longest, not_created;
    script_record record, shrunk;
} script_sampler;

/* The rest goes to the endurance execution, which has far more use for minutes. */
static double seconds_for_scripts(const refine_job *job) {
    if (job->client || !endurance_applies(job->target))
        return job->seconds;
    return job->seconds < 10 ? 0.7 * job->seconds : 6.5 + job->seconds / 20;
}

static void sample_scripts(void *context) {
    script_sampler *sampler = context;
    const refine_job *job = sampler->job;
    double deadline = now_seconds() + seconds_for_scripts(job);
    for (; !job->client || sampler->number < ORDERS_OF_A_PROGRAM; sampler->number++) {
        bool timed =
            sampler->number >= (job->client && program_is_long(job->client) ? 1 : FEWEST_SCRIPTS);
        if (timed && now_seconds() > deadline)
            return;
        script_generate(job, sampler->number, &sampler->current);
        script_play(job, &sampler->current, timed && !job->client ? deadline : 0, &sampler->record);
        if (sampler->record.outcome == PLAY_DIFFERED)
            return;
        sampler->not_created += sampler->record.outcome == PLAY_NOT_CREATED;
        sampler->executions += sampler->record.outcome == PLAY_AGREED;
        sampler->calls += sampler->record.count;
        if (sampler->record.count > sampler->longest)
            sampler->longest = sampler->record.count;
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
static script_record *smallest_failure(script_sampler *sampler, process_end *end) {
    if (sampler->job->client || sampler->job->verdict_only || end->how == PROCESS_HUNG)
        return &sampler->record;
    sampler->current.count = sampler->record.reached;
    if (!script_shrink(sampler->job, &sampler->current, *end))
        return &sampler->record;
    process_end again = script_play_apart(sampler->job, &sampler->current, &sampler->shrunk);
    if (again.how != end->how ||
        (again.how == PROCESS_FINISHED && sampler->shrunk.outcome != PLAY_DIFFERED))
        return &sampler->record;
    *end = again;
    return &sampler->shrunk;
}

static bool ends_in_refusal(const history *recorded) {
    const call *last = &recorded->calls[recorded->count - 1];
    const method *called = &recorded->type->methods[last->method];
    return called->effect == EFFECT_ADDS && called->result == RESULT_BOOL &&
           method_argument(called, ARGUMENT_KEY) < 0 && !call_is_pending(last) && !last->result;
}

static void report_failure(script_sampler *sampler, process_end end, refine_result *result) {
    const refine_job *job = sampler->job;
    script_generate(job, sampler->number, &sampler->current);
    gb_config config = sampler->current.config;
    script_record *record = smallest_failure(sampler, &end);
    history recorded =
        history_of(job->target, record == &sampler->shrunk ? sampler->current.config : config,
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

static void report_coverage(const script_sampler *sampler, refine_result *result) {
    if (!sampler->calls) {
        result->found = VERDICT_INCONCLUSIVE;
        result->summary = text_format(sampler->executions ? "every call would wait on the reference"
                                                          : "create returned NULL every time");
        return;
    }
    char refusals[80] = "";
    if (sampler->not_created)
        snprintf(refusals, sizeof refusals, "; create returned NULL %" PRIu64 " times",
                 sampler->not_created);
    result->summary =
        text_format("%" PRIu64 " calls in %" PRIu64 " runs, the longest of %" PRIu64 "%s",
                    sampler->calls, sampler->executions, sampler->longest, refusals);
}

static void run(const refine_job *job, refine_result *result) {
    double deadline = now_seconds() + job->seconds;
    script_sampler *sampler = allocate_shared(sizeof *sampler);
    sampler->job = job;
    size_t room = script_room(job);
    sampler->current.calls = allocate(room, sizeof(script_call));
    sampler->record.calls = allocate_shared(2 * room * sizeof(call));
    sampler->shrunk.calls = sampler->record.calls + room;
    process_end end = watch_child(sample_scripts, sampler, &sampler->record.signs, false);
    if (end.how != PROCESS_FINISHED && !process_is_to_blame(end))
        report_unfinished(job, end, NULL, NULL, result);
    else if (process_is_to_blame(end) || sampler->record.outcome == PLAY_DIFFERED)
        report_failure(sampler, end, result);
    else
        report_coverage(sampler, result);
    if (result->found == VERDICT_HOLDS && !job->client && !sampler->record.was_excused &&
        endurance_applies(job->target))
        endurance_run(job, deadline, result);
    free(sampler->current.calls);
    free_shared(sampler->record.calls, 2 * room * sizeof(call));
    free_shared(sampler, sizeof *sampler);
}

static refine_mode sequential_mode = {
    .kinds = 1 << MODE_SEQUENTIAL, .applies = has_one_reference, .run = run};
REGISTER_MODE(sequential_mode);
