#include <stdlib.h>

#include "base/memory.h"
#include "base/order.h"
#include "base/text.h"
#include "base/wrap.h"
#include "history/history.h"
#include "history/names.h"

enum { GAP = 3 };

typedef struct {
    uint64_t thread;
    call_text heading, cell;
    size_t width;
    unsigned open_calls;
} column;

typedef struct {
    column *columns;
    size_t count;
    bool is_stacked; /* the columns are too wide, so each line names its thread instead */
} table;

static column *column_for(table *shown, uint32_t thread) {
    size_t at = 0;
    while (at < shown->count && shown->columns[at].thread < thread)
        at++;
    if (at == shown->count || shown->columns[at].thread != thread) {
        memmove(shown->columns + at + 1, shown->columns + at,
                (shown->count++ - at) * sizeof(column));
        shown->columns[at] = (column){.thread = thread};
    }
    return &shown->columns[at];
}

static void widen(column *widened, const char *text) {
    if (strlen(text) > widened->width)
        widened->width = strlen(text);
}

static void print_stacked(table *shown, const char *indent, FILE *out) {
    for (column *at = shown->columns; at < shown->columns + shown->count; at++) {
        if (*at->cell.text && !text_equal(at->cell.text, at->heading.text))
            fprintf(out, "%s%s%*s%s\n", indent, at->heading.text, GAP, "", at->cell.text);
        at->cell.text[0] = '\0';
    }
}

static void print_row(table *shown, const char *indent, FILE *out) {
    if (shown->is_stacked) {
        print_stacked(shown, indent, out);
        return;
    }
    size_t owed = 0;
    fputs(indent, out);
    for (column *at = shown->columns; at < shown->columns + shown->count; at++) {
        const char *text = *at->cell.text || !at->open_calls ? at->cell.text : "|";
        if (*text) {
            fprintf(out, "%*s%s", (int)owed, "", text);
            owed = 0;
        }
        owed += at->width + GAP - strlen(text);
        at->cell.text[0] = '\0';
    }
    fputc('\n', out);
}

static call_text return_text(const history *recorded, const call *made) {
    call_text out, digits;
    snprintf(out.text, sizeof out.text, "-> %.60s", result_spelling(recorded, made, &digits));
    return out;
}

static table table_with_headings(const history *recorded) {
    table shown = {.columns = allocate(recorded->count, sizeof(column))};
    for (const call *made = recorded->calls; made < recorded->calls + recorded->count; made++) {
        column *own = column_for(&shown, made->thread);
        call_text digits;
        snprintf(own->cell.text, sizeof own->cell.text, "%s %.60s",
                 recorded->type->replicated ? "replica" : "thread",
                 thread_spelling(recorded, made->thread, &digits));
        own->heading = own->cell;
        widen(own, own->cell.text);
        widen(own, history_call_text(recorded, made, true).text);
        widen(own, return_text(recorded, made).text);
    }
    return shown;
}

void history_print_columns(const history *recorded, const char *indent, FILE *out) {
    size_t count = recorded->count;
    if (!count)
        return;
    table shown = table_with_headings(recorded);
    size_t width = strlen(indent);
    for (size_t i = 0; i < shown.count; i++)
        width += shown.columns[i].width + (i ? GAP : 0);
    shown.is_stacked = width > REPORT_WIDTH;
    print_row(&shown, indent, out);
    uint32_t *starts = order_by(&recorded->calls->start, sizeof(call), count);
    uint32_t *ends = order_by(&recorded->calls->end, sizeof(call), count);
    for (size_t started = 0, ended = 0; ended < count;) {
        const call *ending = &recorded->calls[ends[ended]];
        if (started < count && recorded->calls[starts[started]].start <= ending->end) {
            const call *made = &recorded->calls[starts[started++]];
            /* A call that nothing interrupts takes one row. */
            bool whole = made == ending && !call_is_pending(made) &&
                         (started == count || recorded->calls[starts[started]].start > made->end);
            column *own = column_for(&shown, made->thread);
            own->cell = history_call_text(recorded, made, whole || call_is_pending(made));
            own->open_calls += !whole;
            ended += whole;
        } else if (call_is_pending(ending)) {
            break;
        } else {
            column *own = column_for(&shown, ending->thread);
            own->cell = return_text(recorded, ending);
            own->open_calls--;
            ended++;
        }
        print_row(&shown, indent, out);
    }
    free(starts);
    free(ends);
    free(shown.columns);
}
