#include "refine/finding.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "check/waiting.h"
#include "refine/save.h"
#include "types/reference.h"

enum { MOST_CALLS_SHOWN = MAX_PROGRAM_CALLS };

bool has_one_reference(const object *target) {
    return target->reference && !target->type->replicated;
}

history history_of(const object *target, gb_config config, call *calls, size_t count) {
    return (history){.type = target->type,
                     .reference = object_reference(target, &config),
                     .config = config,
                     .calls = calls,
                     .count = count};
}

FILE *details_open(refine_result *result) {
    static size_t length; /* the stream wants a place that outlives it */
    FILE *details = open_memstream(&result->details, &length);
    if (!details)
        abort();
    return details;
}

char *summarise_last_call(const history *recorded, process_end end, gb_value expected) {
    const call *last = recorded->count ? &recorded->calls[recorded->count - 1] : NULL;
    if (!last)
        return text_format("it %s before its first call", end.text);
    if (end.how == PROCESS_FINISHED)
        return text_format("%s, where the reference gives %s",
                           history_call_text(recorded, last, true).text,
                           result_text(recorded->type, last->method, expected).text);
    return text_format("it %s %s %s", end.text, call_is_pending(last) ? "in" : "after",
                       history_call_text(recorded, last, false).text);
}

FILE *report_violation(char *summary, const program *client, const gb_config *config,
                       refine_result *result) {
    result->found = VERDICT_VIOLATED;
    result->summary = summary;
    FILE *details = details_open(result);
    if (client) {
        result->facts.has_client = true;
        result->facts.client = *client;
        char *text = program_text(client);
        fprintf(details, "program: %s\n", text);
        free(text);
    }
    fprintf(details, "config: threads %u, capacity %zu, key_range %" PRIu64 "\n", config->threads,
            config->capacity, config->key_range);
    return details;
}

static void print_witness(const history *recorded, const check_report *report, FILE *details) {
    history shown = *recorded;
    call calls[MOST_CALLS_SHOWN];
    shown.calls = calls;
    for (shown.count = 0; shown.count < report->witness_count && shown.count < COUNT_OF(calls);
         shown.count++)
        calls[shown.count] = recorded->calls[report->witness[shown.count]];
    fprintf(details, "%zu of the run's %zu calls:\n", shown.count, recorded->count);
    history_print_columns(&shown, "", details);
}

void report_history(const refine_job *job, const history *recorded, const program *client,
                    const check_report *report, refine_result *result) {
    result->facts.is_wrong_result = true;
    char *summary = text_format("a history of %zu call%s is not %s", recorded->count,
                                recorded->count == 1 ? "" : "s", job->claimed.condition->name);
    FILE *details = report_violation(summary, client, &recorded->config, result);
    fputc('\n', details);
    if (recorded->count <= MOST_CALLS_SHOWN)
        history_print_columns(recorded, "", details);
    else
        print_witness(recorded, report, details);
    fprintf(details, "\n%s\n", report->reason ? report->reason : "");
    refine_save_history(job, recorded, details);
    fclose(details);
}

static int by_end(const void *left, const void *right) {
    uint64_t first = ((const call *)left)->end, second = ((const call *)right)->end;
    return (first > second) - (first < second);
}

static bool reference_waits_too(const history *recorded) {
    call *calls = memcpy(allocate(recorded->count, sizeof *calls), recorded->calls,
                         recorded->count * sizeof *calls);
    qsort(calls, recorded->count, sizeof *calls, by_end);
    void *state = sequential_create(recorded->reference, &recorded->config);
    bool all_wait = call_is_pending(&calls[recorded->count - 1]);
    for (const call *made = calls; all_wait && made < calls + recorded->count; made++)
        all_wait = sequential_call(recorded->reference, state, made->thread, made->method,
                                   made->arguments) == SEQUENTIAL_BLOCKED ||
                   !call_is_pending(made);
    sequential_destroy(recorded->reference, state);
    free(calls);
    return all_wait;
}

bool hang_is_the_clients(const refine_job *job, process_end end, const history *recorded) {
    return end.how == PROCESS_HUNG && recorded->count &&
           ((recorded->type->user_defined && reference_waits_too(recorded)) ||
            failures_explain_waiting(recorded, &job->claimed, &(check_limits){.seconds = 5}));
}

void report_unfinished(const refine_job *job, process_end end, const history *recorded,
                       const program *client, refine_result *result) {
    result->found = VERDICT_INCONCLUSIVE;
    result->summary = text_format("it %s", end.text);
    if (!process_is_to_blame(end))
        return;
    FILE *details = report_violation(result->summary, client, &recorded->config, result);
    fputc('\n', details);
    bool in_call = false;
    for (size_t i = 0; i < recorded->count; i++)
        in_call |= call_is_pending(&recorded->calls[i]);
    if (!client && recorded->count)
        fputs("The last calls of a long run:\n", details);
    history_print_columns(recorded, "", details);
    if (!in_call)
        fputs(
            "No call was in progress: look at create, destroy and the thread hooks, or for memory "
            "that an earlier call damaged.\n",
            details);
    if (client && recorded->count)
        refine_save_history(job, recorded, details);
    fclose(details);
}
