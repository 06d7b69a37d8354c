/* libFuzzer's entry. Whatever is read is also checked, drawn and written out again. */
#include <stdlib.h>
#include <string.h>

#include "check/check.h"
#include "history/read.h"
#include "report/timeline.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);

static void use(const history *recorded) {
    check_report report = {0};
    check_limits limits = {.seconds = 0.02, .memory_bytes = 1 << 20};
    claim claimed;
    failure why;
    const char *usual = recorded->type->condition ? recorded->type->condition : "linearizable";
    if (claim_parse(usual, recorded->type, &claimed, &why) &&
        check_history(recorded, &claimed, &limits, &report) != VERDICT_HOLDS && !report.reason)
        abort();
    char *text;
    size_t length;
    FILE *out = open_memstream(&text, &length);
    timeline_print(recorded, report.witness, report.witness_count, "", out);
    timeline_write_svg(recorded, report.witness, report.witness_count, "",
                       report.reason ? report.reason : "", out);
    history_print_columns(recorded, "", out);
    history_write_csv(recorded, NULL, out);
    fclose(out);
    free(text);
    check_report_free(&report);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    text_file text;
    history_file file;
    failure why;
    bool good = text_file_from_bytes("input", bytes, length, &text, &why);
    if (good) {
        good = history_parse("input", &text, &(read_options){0}, &file, &why);
        free(text.bytes);
    }
    if (good) {
        use(&file.recorded);
        history_free(&file.recorded);
    } else if (strncmp(why.text, "input:", strlen("input:")) != 0) {
        abort();
    }
    return 0;
}
