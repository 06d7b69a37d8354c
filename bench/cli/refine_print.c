#include "cli/refine_print.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/text.h"
#include "base/wrap.h"

enum { TEXT_COLUMN = 14, NARROWEST = 60 };

static unsigned terminal_width(int file) {
    struct winsize size;
    bool is_narrow = ioctl(file, TIOCGWINSZ, &size) == 0 && size.ws_col >= NARROWEST &&
                     size.ws_col < TERMINAL_WIDTH;
    return is_narrow ? size.ws_col : TERMINAL_WIDTH;
}

/* Takes the text. */
static void print_wrapped(char *text) {
    wrap_print(stdout, text, 0, 2, terminal_width(STDOUT_FILENO));
    free(text);
}

void print_refine_heading(const refinement *subject) {
    const object *target = subject->target;
    if (target->reference)
        print_wrapped(text_format("%s against %s, %s", target->name, target->reference->name,
                                  subject->condition));
    else
        print_wrapped(text_format("%s, with no reference", target->name));
    fflush(stdout);
}

static void print_indented(const char *text) {
    putchar('\n');
    while (*text) {
        int length = (int)strcspn(text, "\n");
        char *line = text_format("%s%.*s", length ? "    " : "", length, text);
        /* Scripts pick out the commands, so those stay whole. */
        if (strlen(line) <= TERMINAL_WIDTH || strstr(line, ": grainbench ") ||
            strstr(line, ": xdg-open ")) {
            puts(line);
        } else {
            fputs("    ", stdout);
            wrap_print(stdout, line + 4, 4, 6, TERMINAL_WIDTH);
        }
        free(line);
        text += length + (text[length] != '\0');
    }
    putchar('\n');
}

static void print_labelled(const char *label, const char *opening, const char *text) {
    int column = printf("  %-10s  %s: ", label, opening);
    wrap_print(stdout, text, (unsigned)column, TEXT_COLUMN + 2, terminal_width(STDOUT_FILENO));
}

static void print_refine_result(const char *label, const refine_result *result) {
    const char *coverage = result->found != VERDICT_HOLDS ? ""
                           : result->exhaustive           ? " (exhaustive)"
                                                          : " (sampled)";
    char *opening = text_format("%s%s", verdict_names[result->found], coverage);
    print_labelled(label, opening, result->summary ? result->summary : "");
    free(opening);
    for (size_t i = 0; i < result->caveats.count; i++)
        print_labelled("", "caveat", result->caveats.items[i]);
    if (result->details && *result->details)
        print_indented(result->details);
    for (size_t i = 0; i < result->warning_count; i++) {
        print_labelled(label, "warning", result->warnings[i].summary);
        if (*result->warnings[i].details)
            print_indented(result->warnings[i].details);
    }
}

void print_refine_stage(const refinement *subject, mode_kind kind) {
    if (subject->stages[kind].state == STAGE_DONE)
        print_refine_result(mode_names[kind], &subject->stages[kind].result);
    else
        printf("  %-10s  skipped: it does not apply to the type %s\n", mode_names[kind],
               subject->target->type->name);
    fflush(stdout);
}

void print_refine_advice(const refinement *subject) {
    if (!subject->advice)
        return;
    print_labelled("advice", "it may offer less",
                   "a brief search found nothing once the object declared this. If that is all "
                   "it is meant to promise, paste it into the description and refine again.");
    print_indented(subject->advice);
}

void print_refine_progress(const char *line) {
    fprintf(stderr, "\r\033[K%.*s", (int)terminal_width(STDERR_FILENO) - 1, line);
}

static void print_names(const refinement *subjects, size_t count, verdict found) {
    char *names = NULL;
    for (size_t i = 0; i < count; i++)
        if (subjects[i].found == found)
            text_append(&names, "%s%s %s", names ? "" : verdict_names[found], names ? "," : ":",
                        subjects[i].target->name);
    if (names)
        print_wrapped(names);
}

static void print_gaps(const refinement *subject) {
    for (mode_kind kind = 0; subject->found == VERDICT_HOLDS && kind < MODE_COUNT; kind++)
        if (subject->stages[kind].result.found == VERDICT_INCONCLUSIVE)
            print_wrapped(text_format("gap: %s passes without a verdict from %s",
                                      subject->target->name, mode_names[kind]));
}

void print_refine_totals(const refinement *subjects, size_t count, uint64_t seed) {
    size_t passed = 0;
    for (size_t i = 0; i < count; i++)
        passed += subjects[i].found == VERDICT_HOLDS;
    printf("\n%zu of %zu passed (seed %" PRIu64 ")\n", passed, count, seed);
    print_names(subjects, count, VERDICT_VIOLATED);
    print_names(subjects, count, VERDICT_INCONCLUSIVE);
    for (size_t i = 0; i < count; i++)
        print_gaps(&subjects[i]);
}
