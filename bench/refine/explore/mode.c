/* `refine --mode explore`. The object is loaded, searched and explained in a child process. */
#include <stdlib.h>

#include "base/memory.h"
#include "base/output.h"
#include "base/process.h"
#include "base/text.h"
#include "base/wrap.h"
#include "explore/instrument/instrument.h"
#include "explore/runtime/build.h"
#include "refine/explore/all_clients.h"
#include "refine/explore/explain.h"
#include "refine/explore/exploration.h"
#include "refine/explore/minimise.h"
#include "refine/explore/replay_file.h"
#include "refine/explore/warnings.h"
#include "refine/save.h"

enum { LONGEST_DETAILS = 16 << 20, LONGEST_WARNING = 1 << 20, GRACE_SECONDS = 300 };

typedef struct {
    char summary[1024], details[LONGEST_WARNING];
} warning_report;

typedef struct {
    const refine_job *job;
    const char *library;
    exploration explored;
    bool has_searched; /* so the verdict stands, whatever becomes of the report */
    violation_facts facts;
    char details[LONGEST_DETAILS];
    unsigned warning_count;
    warning_report warnings[MOST_WARNINGS];
} session;

static void say(FILE *details, const char *start, const char *text) {
    wrap_print(details, text, (unsigned)fprintf(details, "%s", start), 2, REPORT_WIDTH);
}

/* A page that has this name already has outlived its replay file. */
static void save_page(const char *replay_path, const char *page, FILE *details) {
    char *path =
        text_format("%.*s.html", (int)(strrchr(replay_path, '.') - replay_path), replay_path);
    remove(path);
    FILE *file = fopen(path, "wxe");
    bool written = file && fputs(page, file) != EOF;
    if (file && fclose(file) == 0 && written)
        wrap_print_command(details, "in a browser: xdg-open", (char *[]){path, NULL});
    else
        say(details, "no page: cannot write ", path);
    free(path);
}

static void save_files(const refine_job *job, const explored_object *subject,
                       const counterexample *witness, const char *page, FILE *details) {
    char *path;
    failure why;
    fputc('\n', details);
    FILE *file = refine_create_file(job, "explore", "replay", &path, &why);
    if (!file) {
        say(details, "no replay file: ", why.text);
        return;
    }
    bool written = replay_file_write(subject, witness, file);
    if (fclose(file) == 0 && written) {
        wrap_print_command(details, "to replay: grainbench refine --replay",
                           (char *[]){path, NULL});
        save_page(path, page, details);
    } else {
        say(details, "no replay file: cannot write ", path);
    }
    free(path);
}

/* Shrinks the witness, writes its report to `details`, and saves its replay file and its page.
 * Returns a summary of one line, which the caller frees, or NULL if it did not happen again. */
static char *publish_finding(const refine_job *job, const explored_object *subject,
                             counterexample *witness, FILE *details) {
    bool is_least = minimise(subject, job->memory_models, witness), fits;
    char *summary = NULL;
    text_stream report_stream, page_stream;
    finding_kind kind = explain(subject, witness, &summary, &fits, stream_open(&report_stream),
                                stream_open(&page_stream));
    char *report = stream_close(&report_stream), *page = stream_close(&page_stream);
    if (kind == witness->kind) {
        fputs(report, details);
        save_files(job, subject, witness, page, details);
        if (!is_least)
            fputs("Shrinking ran out of time, so a smaller program may fail too.\n", details);
    } else {
        free(summary);
        summary = NULL;
    }
    free(report);
    free(page);
    return summary;
}

/* False if the finding did not come again. */
static bool publish(const refine_job *job, const explored_object *subject, counterexample *witness,
                    char *summary, size_t room, FILE *details) {
    if (ftell(details) > 0)
        fputc('\n', details);
    char *told = publish_finding(job, subject, witness, details);
    bool came_again = told;
    snprintf(summary, room,
             told ? "%s" : "a %s was found, but the same schedule did not show it again",
             told ? told : finding_names[witness->kind]);
    free(told);
    return came_again;
}

static void report_warning(session *shared, const explored_object *subject,
                           counterexample *witness) {
    warning_report *report = &shared->warnings[shared->warning_count];
    FILE *details = fmemopen(report->details, sizeof report->details - 1, "w");
    if (!details)
        abort();
    publish(shared->job, subject, witness, report->summary, sizeof report->summary, details);
    fclose(details);
    shared->warning_count++;
}

static violation_facts facts_about(const explored_object *subject, const counterexample *witness) {
    bool is_race = witness->kind == FINDING_RACE;
    return (violation_facts){.is_wrong_result = witness->kind == FINDING_WRONG_RESULT,
                             .racing_readers =
                                 is_race ? finding_of_witness(subject, witness).plain_readers : 0,
                             .has_client = true,
                             .client = witness->setup.client};
}

static int explore_in_child(void *context) {
    session *shared = context;
    const refine_job *job = shared->job;
    exploration *explored = &shared->explored;
    explored_object subject;
    failure why;
    if (!explored_object_open(&subject, job->target, job->claimed, shared->library, &why)) {
        explored->found = VERDICT_INCONCLUSIVE;
        snprintf(explored->summary, sizeof explored->summary, "not explored: %.900s", why.text);
        return EXIT_SUCCESS;
    }
    FILE *details = fmemopen(shared->details, sizeof shared->details - 1, "w");
    if (!details)
        return EXIT_FAILURE;
    if (!job->strict)
        warnings_collect();
    if (job->client)
        explore_given(job, &subject, explored, details);
    else
        explore_clients(job, &subject, explored);
    shared->has_searched = true;
    static counterexample suspects[MOST_WARNINGS];
    unsigned suspect_count = warnings_take(suspects);
    if (explored->found == VERDICT_VIOLATED && !job->verdict_only &&
        !publish(job, &subject, &explored->witness, explored->summary, sizeof explored->summary,
                 details))
        explored->found = VERDICT_INCONCLUSIVE;
    if (explored->found == VERDICT_VIOLATED)
        shared->facts = facts_about(&subject, &explored->witness);
    for (unsigned i = 0; i < suspect_count && !job->verdict_only; i++)
        report_warning(shared, &subject, &suspects[i]);
    fclose(details);
    return EXIT_SUCCESS;
}

static void run(const refine_job *job, refine_result *result) {
    failure why;
    const char *library_path = instrumented_library_for(job->target, &why);
    result->found = VERDICT_INCONCLUSIVE;
    if (!library_path) {
        int first_line = (int)strcspn(why.text, "\n");
        result->summary = text_format("not explored: %.*s", first_line, why.text);
        result->details =
            why.text[first_line] ? text_format("%s", why.text + first_line + 1) : NULL;
        return;
    }
    session *shared = allocate_shared(sizeof *shared);
    shared->job = job;
    shared->library = library_path;
    process_end end = process_isolate(explore_in_child, shared, job->seconds + GRACE_SECONDS);
    if (process_succeeded(end)) {
        result->found = shared->explored.found;
        result->exhaustive = shared->explored.exhaustive;
        result->facts = shared->facts;
        result->summary = text_format("%s", shared->explored.summary);
        result->details = *shared->details ? text_format("%s", shared->details) : NULL;
        for (const warning_report *each = shared->warnings;
             each < shared->warnings + shared->warning_count; each++)
            refine_result_warn(result, each->summary, *each->details ? each->details : NULL);
    } else if (shared->has_searched && shared->explored.found == VERDICT_VIOLATED) {
        result->found = VERDICT_VIOLATED;
        result->summary = text_format("%s; the process that was to report on it %s",
                                      finding_names[shared->explored.witness.kind], end.text);
    } else {
        result->summary = text_format("not explored: the instrumented build %s", end.text);
    }
    free_shared(shared, sizeof *shared);
}

static bool applies(const object *target) {
    return RUNTIME_AVAILABLE && !target->type->replicated;
}

static refine_mode explore_mode = {.kinds = 1 << MODE_EXPLORE, .applies = applies, .run = run};
REGISTER_MODE(explore_mode);
