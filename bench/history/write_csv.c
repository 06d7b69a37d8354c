#include <inttypes.h>
#include <stdlib.h>

#include "base/csv.h"
#include "base/text.h"
#include "history/history.h"

static void write_arguments(const history *recorded, const call *made, FILE *out) {
    unsigned arity = method_arity(&recorded->type->methods[made->method]);
    call_text digits;
    char *all = text_format("%s", arity ? argument_spelling(recorded, made, 0, &digits) : "");
    for (unsigned i = 1; i < arity; i++)
        text_append(&all, " %s", argument_spelling(recorded, made, i, &digits));
    csv_write_field(out, all);
    free(all);
}

static void write_call(const history *recorded, const call *made, FILE *out) {
    call_text digits;
    if (made->thread != NO_THREAD)
        csv_write_field(out, thread_spelling(recorded, made->thread, &digits));
    fprintf(out, ",%s,", recorded->type->methods[made->method].name);
    write_arguments(recorded, made, out);
    fputc(',', out);
    if (!call_is_pending(made))
        csv_write_field(out, result_spelling(recorded, made, &digits));
    fprintf(out, ",%" PRIu64 ",", made->start);
    if (!call_is_pending(made))
        fprintf(out, "%" PRIu64, made->end);
}

/* What the rows alone do not say. A column rather than a comment, so that any CSV tool reads it. */
static void write_about(const history *recorded, const char *condition, FILE *out) {
    bool other_reference = recorded->reference && recorded->reference != recorded->type->reference;
    char config[96] = "";
    if (recorded->type->user_defined) /* whose plain version is made from it */
        snprintf(config, sizeof config, " threads=%u capacity=%zu key_range=%" PRIu64,
                 recorded->config.threads, recorded->config.capacity, recorded->config.key_range);
    char *about = text_format("version=%d type=%s calls=%zu%s%s%s%s%s", HISTORY_CSV_VERSION,
                              recorded->type->name, recorded->count, config,
                              other_reference ? " reference=" : "",
                              other_reference ? recorded->reference->name : "",
                              condition ? " condition=" : "", condition ? condition : "");
    csv_write_field(out, about);
    free(about);
}

bool history_write_csv(const history *recorded, const char *condition, FILE *out) {
    fprintf(out, "thread,method,argument,result,start,end,about%s\n",
            recorded->predecessors ? ",predecessors" : "");
    for (size_t i = 0; i < recorded->count; i++) {
        write_call(recorded, &recorded->calls[i], out);
        fputc(',', out);
        if (i == 0)
            write_about(recorded, condition, out);
        if (recorded->predecessors) {
            fputc(',', out);
            for (size_t earlier = 0; earlier < recorded->count; earlier++)
                if (history_precedes(recorded, earlier, i))
                    fprintf(out, "#%zu", earlier + 1);
        }
        fputc('\n', out);
    }
    return fflush(out) == 0 && !ferror(out);
}
