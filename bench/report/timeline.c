#include "report/timeline.h"

#include <stdlib.h>

#include "base/escape.h"
#include "base/memory.h"
#include "base/order.h"
#include "base/text.h"
#include "history/names.h"

enum { MOST_TEXT_ROWS = 24, MOST_SVG_ROWS = 200 };
enum { LETTER = 8, ROW = 26, BAR = 16, STEP = 28, MARGIN = 16, CAPTION_LINE = 18 }; /* pixels */

typedef struct {
    call_text place, label;
    int first, last; /* among the distinct times */
    bool pending;
} row;

typedef struct {
    row *rows;
    size_t count, omitted; /* from the start: a violation shows at the end */
    int times, place_width, label_width;
} timeline;

static call_text place_of(const history *recorded, const call *made) {
    call_text place = {"initially"}, digits;
    int used = 0;
    if (made->return_line > made->line)
        used =
            snprintf(place.text, sizeof place.text, "lines %u-%u", made->line, made->return_line);
    else if (made->line)
        used = snprintf(place.text, sizeof place.text, "line %u", made->line);
    if (made->thread != NO_THREAD)
        snprintf(place.text + used, sizeof place.text - (size_t)used, "%sthread %.20s",
                 used ? ", " : "", thread_spelling(recorded, made->thread, &digits));
    return place;
}

/* `times` holds each row's start and then its end. */
static void rank_times(timeline *shown, const uint64_t *times) {
    uint32_t *order = order_by(times, sizeof *times, 2 * shown->count);
    for (size_t i = 0; i < 2 * shown->count; i++) {
        shown->times += !i || times[order[i]] != times[order[i - 1]];
        row *ranked = &shown->rows[order[i] / 2];
        *(order[i] % 2 ? &ranked->last : &ranked->first) = shown->times - 1;
    }
    free(order);
}

static int wider(int width, const char *text) {
    return (int)strlen(text) > width ? (int)strlen(text) : width;
}

static timeline lay_out(const history *recorded, const size_t *calls, size_t count, size_t most) {
    uint64_t *times = allocate(2 * count, sizeof *times);
    for (size_t i = 0; i < count; i++)
        times[i] = recorded->calls[calls[i]].start;
    uint32_t *order = order_by(times, sizeof *times, count);
    timeline shown = {.count = count < most ? count : most};
    shown.omitted = count - shown.count;
    shown.rows = allocate(shown.count, sizeof *shown.rows);
    for (size_t i = 0; i < shown.count; i++) {
        const call *made = &recorded->calls[calls[order[shown.omitted + i]]];
        shown.rows[i] = (row){place_of(recorded, made), history_call_text(recorded, made, true),
                              .pending = call_is_pending(made)};
        shown.place_width = wider(shown.place_width, shown.rows[i].place.text);
        shown.label_width = wider(shown.label_width, shown.rows[i].label.text);
        times[2 * i] = made->start;
        times[2 * i + 1] = made->end;
    }
    rank_times(&shown, times);
    free(order);
    free(times);
    return shown;
}

void timeline_print(const history *recorded, const size_t *calls, size_t count, const char *indent,
                    FILE *out) {
    timeline shown = lay_out(recorded, calls, count, MOST_TEXT_ROWS);
    if (shown.omitted)
        fprintf(out, "%s(%zu earlier calls are not shown)\n", indent, shown.omitted);
    for (const row *at = shown.rows; at < shown.rows + shown.count; at++) {
        fputs(indent, out);
        put_plain(out, at->place.text);
        fprintf(out, "%*s  %-*s  %*s", shown.place_width - (int)strlen(at->place.text), "",
                shown.label_width, at->label.text, 2 * at->first, "");
        if (at->first < at->last)
            fputc('[', out);
        for (int column = 2 * at->first + 1; column < 2 * at->last; column++)
            fputc('-', out);
        fputs(at->pending ? ">\n" : at->first < at->last ? "]\n" : "|\n", out);
    }
    free(shown.rows);
}

static void put_svg_text(FILE *out, int x, int y, const char *attributes, const char *text) {
    fprintf(out, "<text x=\"%d\" y=\"%d\"%s>", x, y, attributes);
    char *valid = well_formed(text);
    put_html(out, valid);
    free(valid);
    fputs("</text>\n", out);
}

static void put_svg_row(FILE *out, const timeline *shown, const row *at, int top, int left) {
    put_svg_text(out, MARGIN, top + BAR - 3, " fill=\"#555\"", at->place.text);
    put_svg_text(out, MARGIN + (shown->place_width + 2) * LETTER, top + BAR - 3, "",
                 at->label.text);
    fprintf(out, "<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" rx=\"3\" %s/>\n",
            left + at->first * STEP - 3, top, (at->last - at->first) * STEP + 6, BAR,
            at->pending ? "fill=\"none\" stroke=\"#0072b2\" stroke-dasharray=\"4 3\""
                        : "fill=\"#0072b2\"");
}

void timeline_write_svg(const history *recorded, const size_t *calls, size_t count,
                        const char *title, const char *caption, FILE *out) {
    timeline shown = lay_out(recorded, calls, count, MOST_SVG_ROWS);
    char *lines = shown.omitted
                      ? text_format("%s\n(%zu earlier calls are not shown)", caption, shown.omitted)
                      : text_format("%s", caption);
    int letters = wider(0, title), top = MARGIN + 2 * CAPTION_LINE;
    for (const char *line = lines; *line; line += strspn(line, "\n"), top += CAPTION_LINE) {
        int length = (int)strcspn(line, "\n");
        letters = length > letters ? length : letters;
        line += length;
    }
    int left = MARGIN + (shown.place_width + shown.label_width + 5) * LETTER;
    int right = left + shown.times * STEP, bottom = top + (int)shown.count * ROW;
    int width = MARGIN + (right > MARGIN + letters * LETTER ? right : MARGIN + letters * LETTER);
    fprintf(out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
            "font-family=\"monospace\" font-size=\"13\">\n"
            "<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n",
            width, bottom + 2 * MARGIN);
    int baseline = MARGIN + CAPTION_LINE / 2;
    put_svg_text(out, MARGIN, baseline, " font-weight=\"bold\"", title);
    for (char *rest = lines; rest;)
        put_svg_text(out, MARGIN, baseline += CAPTION_LINE, "", strsep(&rest, "\n"));
    for (int x = left; x < right; x += STEP)
        fprintf(out, "<path d=\"M%d %dV%d\" stroke=\"#ddd\"/>\n", x, top - 4, bottom - 4);
    for (size_t i = 0; i < shown.count; i++)
        put_svg_row(out, &shown, &shown.rows[i], top + (int)i * ROW, left);
    if (shown.count)
        put_svg_text(out, left, bottom + CAPTION_LINE / 2 + 3, " fill=\"#555\"",
                     "time \xe2\x86\x92");
    fputs("</svg>\n", out);
    free(lines);
    free(shown.rows);
}
