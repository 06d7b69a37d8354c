#include "refine/explore/publish.h"

#include <stdlib.h>

#include "base/output.h"
#include "base/text.h"
#include "base/wrap.h"
#include "refine/explore/explain.h"
#include "refine/explore/minimise.h"
#include "refine/explore/replay_file.h"
#include "refine/save.h"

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

char *publish_finding(const refine_job *job, const explored_object *subject,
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
