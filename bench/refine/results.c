#include "refine/results.h"

#include <errno.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/document.h"
#include "base/escape.h"
#include "base/text.h"

static json_t *json_of_mode(mode_kind kind, const refine_result *result) {
    json_t *warnings = json_array(), *caveats = json_array();
    for (size_t i = 0; i < result->warning_count; i++)
        json_array_append_new(warnings, json_pack("{so so}", "summary",
                                                  json_text(result->warnings[i].summary), "details",
                                                  json_text(result->warnings[i].details)));
    for (size_t i = 0; i < result->caveats.count; i++)
        json_array_append_new(caveats, json_text(result->caveats.items[i]));
    return json_pack("{ss ss sb so so so so}", "mode", mode_names[kind], "verdict",
                     verdict_names[result->found], "exhaustive", result->exhaustive, "summary",
                     json_text(result->summary), "details", json_text(result->details), "warnings",
                     warnings, "caveats", caveats);
}

static json_t *json_of_subject(const refinement *subject) {
    json_t *modes = json_array();
    for (mode_kind kind = 0; kind < MODE_COUNT; kind++)
        if (subject->stages[kind].state == STAGE_DONE)
            json_array_append_new(modes, json_of_mode(kind, &subject->stages[kind].result));
    const object *target = subject->target;
    return json_pack("{so ss ss so ss so so}", "name", json_text(target->name), "type",
                     target->type->name, "role", role_names[target->role], "condition",
                     json_text(subject->condition), "verdict", verdict_names[subject->found],
                     "modes", modes, "advice", json_text(subject->advice));
}

bool results_set_aside(const char *folder, char **kept, failure *why) {
    *kept = NULL;
    char *path = text_format("%s/" REFINE_FILE, folder);
    bool ready = true;
    if (access(path, F_OK) == 0) {
        for (unsigned number = 1; !*kept || access(*kept, F_OK) == 0; number++) {
            free(*kept);
            *kept = text_format("%s.%u", path, number);
        }
        ready = rename(path, *kept) == 0 || fail_with(why, "%s: %s", path, strerror(errno));
    }
    free(path);
    return ready;
}

bool results_write_json(const refine_results *results, const char *folder, failure *why) {
    json_t *list = json_array();
    for (size_t i = 0; i < results->count; i++)
        json_array_append_new(list, json_of_subject(&results->subjects[i]));
    json_t *root =
        json_pack("{sI s{si si} so}", "seed", (json_int_t)results->seed, "shard", "index",
                  (int)results->shard_index, "count", (int)results->shard_count, "results", list);
    bool written = document_write(folder, REFINE_FILE, root, why);
    json_decref(root);
    return written;
}

/* Writes `before`, then the text escaped for an attribute or an element. */
static void print_xml(FILE *out, const char *before, const char *text) {
    char *clean = well_formed(text);
    fputs(before, out);
    for (const char *at = clean; *at; at++) {
        if (strchr("<>&\"'", *at))
            fprintf(out, "&#%d;", *at);
        else
            fputc(*at, out);
    }
    free(clean);
}

typedef enum { CASE_PASSED, CASE_FAILURE, CASE_ERROR, CASE_SKIPPED, CASE_KINDS } case_kind;

/* An error is what makes the command exit as inconclusive; a tolerated gap is merely skipped. */
static case_kind case_of(const refinement *subject, const refine_stage *stage) {
    if (stage->state == STAGE_DONE && stage->result.found != VERDICT_INCONCLUSIVE)
        return stage->result.found == VERDICT_HOLDS ? CASE_PASSED : CASE_FAILURE;
    return subject->found == VERDICT_INCONCLUSIVE ? CASE_ERROR : CASE_SKIPPED;
}

static void print_case(const refinement *subject, mode_kind kind, FILE *out) {
    static const char *const tags[CASE_KINDS] = {"system-out", "failure", "error", "skipped"};
    const refine_stage *stage = &subject->stages[kind];
    const char *summary = stage->state == STAGE_DONE ? stage->result.summary : "does not apply";
    case_kind outcome = case_of(subject, stage);
    print_xml(out, "    <testcase classname=\"", subject->target->name);
    fprintf(out, "\" name=\"%s\" time=\"%.3f\">\n      <%s", mode_names[kind], stage->seconds,
            tags[outcome]);
    if (outcome == CASE_PASSED)
        print_xml(out, stage->result.exhaustive ? ">exhaustive: " : ">sampled: ", summary);
    else
        print_xml(out, " message=\"", summary);
    print_xml(out, outcome == CASE_PASSED ? "\n" : "\">", stage->result.details);
    for (size_t i = 0; i < stage->result.caveats.count; i++)
        print_xml(out, "\ncaveat: ", stage->result.caveats.items[i]);
    for (size_t i = 0; i < stage->result.warning_count; i++) {
        print_xml(out, "\nwarning: ", stage->result.warnings[i].summary);
        print_xml(out, "\n", stage->result.warnings[i].details);
    }
    if (outcome == CASE_FAILURE && subject->advice)
        print_xml(out, "\nA brief search found nothing with:\n", subject->advice);
    fprintf(out, "</%s>\n    </testcase>\n", tags[outcome]);
}

static void print_totals(const refinement *subjects, size_t count, FILE *out) {
    size_t tests = 0, cases[CASE_KINDS] = {0};
    double seconds = 0;
    for (size_t i = 0; i < count * MODE_COUNT; i++) {
        const refinement *subject = &subjects[i / MODE_COUNT];
        const refine_stage *stage = &subject->stages[i % MODE_COUNT];
        if (stage->state == STAGE_NOT_RUN)
            continue;
        tests++;
        cases[case_of(subject, stage)]++;
        seconds += stage->seconds;
    }
    fprintf(out, " tests=\"%zu\" failures=\"%zu\" errors=\"%zu\" skipped=\"%zu\" time=\"%.3f\">\n",
            tests, cases[CASE_FAILURE], cases[CASE_ERROR], cases[CASE_SKIPPED], seconds);
}

void results_print_junit(const refine_results *results, FILE *out) {
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"grainbench refine\"",
          out);
    print_totals(results->subjects, results->count, out);
    for (size_t i = 0; i < results->count; i++) {
        const refinement *subject = &results->subjects[i];
        print_xml(out, "  <testsuite name=\"", subject->target->name);
        fputc('"', out);
        print_totals(subject, 1, out);
        for (mode_kind kind = 0; kind < MODE_COUNT; kind++)
            if (subject->stages[kind].state != STAGE_NOT_RUN)
                print_case(subject, kind, out);
        fputs("  </testsuite>\n", out);
    }
    fputs("</testsuites>\n", out);
}
