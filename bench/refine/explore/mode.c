/* `refine --mode explore`. The object is loaded, searched and explained in a child process. */
#include <stdlib.h>

#include "base/memory.h"
#include "base/process.h"
#include "base/text.h"
#include "explore/instrument/instrument.h"
#include "explore/runtime/build.h"
#include "refine/explore/all_clients.h"
#include "refine/explore/explain.h"
#include "refine/explore/exploration.h"
#include "refine/explore/minimise.h"
#include "refine/explore/publish.h"
#include "refine/explore/warnings.h"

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
