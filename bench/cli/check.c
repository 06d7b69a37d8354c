#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/paths.h"
#include "base/process.h"
#include "base/text.h"
#include "base/wrap.h"
#include "check/cut_line.h"
#include "check/subject.h"
#include "cli/command.h"
#include "report/timeline.h"
#include "types/reference.h"
#include "types/user/plain_faults.h"

enum { DEFAULT_SECONDS = 60, DEFAULT_MEBIBYTES = 1024, MOST_MEBIBYTES = 1 << 16 };

/* How long after its budget a check that runs a plug-in's code counts as hung. */
static const double GRACE_SECONDS = 60;

typedef struct {
    check_subject subject;
    check_limits limits;
    const char *svg;
} check_settings;

typedef struct {
    const char *path;
    const check_settings *settings;
    history_file file;
    claim claimed;
} file_check;

static bool find_type(const char *name, const object_type **found, failure *why) {
    if (!name || (*found = history_type_named(name)))
        return true;
    suggestion nearest = {.typed = name};
    for (const object_type *type = type_first(); type; type = type->next)
        suggestion_offer(&nearest, type->name);
    return fail_with(why, "there is no type '%s' (there are %s)%s", name, nearest.offered,
                     suggestion_text(&nearest));
}

static bool read_subject(const arguments *given, check_subject *out, failure *why) {
    *out = (check_subject){.reading.initial = argument_text(given, "initial"),
                           .condition = argument_text(given, "condition"),
                           .plugin = argument_text(given, "plugin")};
    if (!find_type(argument_text(given, "type"), &out->reading.type, why) ||
        !argument_integer(given, "bound", 1, LARGEST_BOUND, &out->bound, why))
        return false;
    const char *name = argument_text(given, "object"), *cflags = argument_text(given, "cflags");
    if (!out->plugin)
        return (!name && !cflags) ||
               fail_with(why, "--%s needs --plugin", name ? "object" : "cflags");
    if (out->reading.type)
        return fail_with(why, "--plugin gives the type, so leave out --type");
    return check_subject_load(out, name, cflags, why);
}

static bool read_settings(const arguments *given, check_settings *out, failure *why) {
    *out = (check_settings){.limits.seconds = DEFAULT_SECONDS, .svg = argument_text(given, "svg")};
    uint64_t mebibytes = DEFAULT_MEBIBYTES;
    if (!argument_number(given, "budget", 0.001, 1e7, &out->limits.seconds, why) ||
        !argument_integer(given, "max-memory", 1, MOST_MEBIBYTES, &mebibytes, why))
        return false;
    out->limits.memory_bytes = (size_t)mebibytes << 20;
    if (out->svg && given->operand_count > 1)
        return fail_with(why, "--svg draws one history; give one file");
    if (out->svg && given->operand_count && is_same_file(out->svg, given->operands[0]))
        return fail_with(why, "--svg would overwrite the history itself");
    if (!given->operand_count && isatty(STDIN_FILENO))
        return fail_with(why, "check needs a file, or a history on standard input");
    return read_subject(given, &out->subject, why);
}

static bool draw(const char *path, const history *recorded, const char *title,
                 const check_report *report, failure *why) {
    FILE *out = fopen(path, "we");
    if (!out)
        return fail_with(why, "cannot write %s: %s", path, strerror(errno));
    timeline_write_svg(recorded, report->witness, report->witness_count, title,
                       report->reason ? report->reason : "", out);
    bool written = !ferror(out);
    return (fclose(out) == 0 && written) ||
           fail_with(why, "cannot write %s: %s", path, strerror(errno));
}

/* False if there is to be no verdict. */
static bool decide(file_check *one, verdict *found, check_report *report, failure *why) {
    history_file *file = &one->file;
    const check_limits *limits = &one->settings->limits;
    if (file->has_returns) {
        *found = check_history(&file->recorded, &one->claimed, limits, report);
    } else {
        *found = VERDICT_INCONCLUSIVE;
        check_report_say(report, "No call succeeded, so there is no result to check.");
    }
    if (*found == VERDICT_VIOLATED && !violation_survives_cut(file, &one->claimed, limits, report))
        return fail_with(why,
                         "%s:%zu: this line has no line end and may go on, and the verdict depends "
                         "on it; is the file cut short? If it is whole, add the line end",
                         one->path, file->cut.line);
    return plain_is_sound(file->recorded.type, false, why);
}

static void warn(const file_check *one, verdict found) {
    const history_file *file = &one->file;
    if (file->assumption)
        fprintf(stderr, "grainbench: %s:%zu: %s\n", one->path, file->assumption_line,
                file->assumption);
    if (file->cut.line)
        fprintf(stderr,
                "grainbench: %s:%zu: warning: this line has no line end and may be cut; %s\n",
                one->path, file->cut.line,
                found == VERDICT_VIOLATED ? "the violation stands however it went on"
                                          : "it was read as written");
}

static int judge(void *context) {
    file_check *one = context;
    const history *recorded = &one->file.recorded;
    const check_settings *settings = one->settings;
    check_report report = {0};
    verdict found;
    failure why;
    if (!decide(one, &found, &report, &why)) {
        check_report_free(&report);
        return refuse(&why);
    }
    char *title =
        text_format("%s: %s%s", one->path, found == VERDICT_VIOLATED ? "not " : "",
                    found == VERDICT_INCONCLUSIVE ? "inconclusive" : one->claimed.condition->name);
    puts(title);
    print_lines_indented(stdout, report.reason ? report.reason : "", 2);
    timeline_print(recorded, report.witness, report.witness_count, "    ", stdout);
    fflush(stdout);
    warn(one, found);
    int status = found == VERDICT_HOLDS      ? EXIT_OK
                 : found == VERDICT_VIOLATED ? EXIT_VIOLATION
                                             : EXIT_INCONCLUSIVE;
    if (settings->svg && found != VERDICT_VIOLATED)
        fprintf(stderr, "grainbench: there is no violation to draw, so %s was not written\n",
                settings->svg);
    else if (settings->svg && !draw(settings->svg, recorded, title, &report, &why))
        status = refuse(&why);
    free(title);
    check_report_free(&report);
    return status;
}

/* The plug-in's code may crash or hang on what a file gives it. */
static int judge_in_child(file_check *one) {
    process_end end =
        process_isolate(judge, one, 2 * one->settings->limits.seconds + GRACE_SECONDS);
    failure why;
    bool ended = end.how == PROCESS_FINISHED;
    if (!plain_is_sound(one->file.recorded.type, true, &why) && !(ended && end.code == EXIT_USAGE))
        return refuse(&why);
    if (ended)
        return end.code;
    failure_set(&why, "%s: the plug-in's reference %s", one->path, end.text);
    return refuse(&why);
}

static int check_file(const char *path, const check_settings *settings) {
    file_check one = {.path = path, .settings = settings};
    failure why;
    if (!history_read(path, &settings->subject.reading, &one.file, &why))
        return refuse(&why);
    int status;
    if (check_subject_apply(&settings->subject, &one.file, &one.claimed, &why)) {
        status = one.file.recorded.type->user_defined ? judge_in_child(&one) : judge(&one);
    } else {
        failure_set(&why, "%s: %s", path, why.text);
        status = refuse(&why);
    }
    history_free(&one.file.recorded);
    return status;
}

static int run(const arguments *given) {
    static const int gravity[] = {
        [EXIT_OK] = 0, [EXIT_INCONCLUSIVE] = 1, [EXIT_VIOLATION] = 2, [EXIT_USAGE] = 3};
    check_settings settings;
    failure why;
    if (!read_settings(given, &settings, &why)) {
        check_subject_free(&settings.subject);
        return refuse(&why);
    }
    int gravest = given->operand_count ? EXIT_OK : check_file("-", &settings);
    for (size_t i = 0; i < given->operand_count; i++) {
        int status = check_file(given->operands[i], &settings);
        gravest = gravity[status] > gravity[gravest] ? status : gravest;
    }
    check_subject_free(&settings.subject);
    return gravest;
}

static command check_command = {
    .name = "check",
    .position = 50,
    .operands = "FILE...",
    .summary = "Check recorded histories: CSV, Violin, fastlin or Jepsen (- is standard input)",
    .options =
        {
            {"type", 0, "NAME", "queue, stack, set, map, register, ... (default: from the file)"},
            {"condition", 0, "NAME", "what to check (default: the file's, mostly linearizable)"},
            {"plugin", 0, "FILE", "use the reference and the claim of this plug-in's object"},
            {"object", 0, "NAME", "which of the plug-in's objects (default: from the file)"},
            {"cflags", 0, "FLAGS", "extra compiler and linker flags for the plug-in"},
            {"bound", 0, "N", "a queue or stack refuses a value when it holds N"},
            {"initial", 0, "VALUE", "a register's first value, or x=0,y=1 (default nil)"},
            {"budget", 0, "SECONDS", "time for each file's search (default 60)"},
            {"max-memory", 0, "MIB", "memory for each file's search (default 1024)"},
            {"svg", 0, "FILE", "draw a violation's witness as a timeline"},
        },
    .examples = "grainbench check history.csv\n"
                "grainbench check store/latest/history.edn --initial 0 --svg witness.svg\n"
                "grainbench check results/refine/channel-stress.csv --plugin channel.c\n"
                "zcat run.log.gz | grainbench check - --type queue",
    .run = run,
};
REGISTER_COMMAND(check_command);
