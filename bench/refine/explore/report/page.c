#include "refine/explore/report/page.h"

#include <stdlib.h>

#include "base/escape.h"
#include "base/paths.h"
#include "base/text.h"
#include "base/text_file.h"
#include "refine/explore/report/wording.h"

enum { ROWS_AT_FOLD_ENDS = 1000, LARGEST_ASSET = 1 << 20, LONGEST_SOURCE_LINE = 400 };

static void put_element(FILE *out, const char *tag, const char *text) {
    fprintf(out, "<%s>", tag);
    put_html(out, text);
    fprintf(out, "</%.*s>", (int)strcspn(tag, " "), tag);
}

/* The page can still be read without one. */
static void put_asset(FILE *out, const char *tag, const char *name) {
    char *path = share_path(name);
    text_file asset;
    failure why;
    if (text_file_read(path, LARGEST_ASSET, &asset, &why)) {
        fprintf(out, "<%s>\n%s</%s>\n", tag, asset.bytes, tag);
        free(asset.bytes);
    } else {
        put_element(out, "p", why.text);
    }
    free(path);
}

static void put_source(const story *told, size_t index, FILE *out) {
    source_frame frames[MOST_USER_FRAMES];
    size_t count = user_frames(told->rows[index].event, frames);
    fputs("<span class=\"source\" title=\"", out);
    for (size_t i = 0; i < count; i++) {
        const char *function = dwarf_diename(&frames[i].function);
        char *frame =
            text_format("%s%s at %s:%d", i ? "\nfrom " : "", function ? function : "a function",
                        basename(frames[i].place.file), frames[i].place.line);
        put_html(out, frame);
        free(frame);
    }
    fputs("\">", out);
    source_place place = place_of_row(told, index);
    char *name = place_text(place), *source = symbols_source_text(place);
    put_element(out, "span class=\"place\"", name);
    if (source && strlen(source) > LONGEST_SOURCE_LINE)
        source[LONGEST_SOURCE_LINE] = '\0';
    put_element(out, "code", source ? source : "");
    fputs("</span>", out);
    free(source);
    free(name);
}

/* Leaves the element open. */
static void put_line(story *told, passage shown, const char *tag, FILE *out) {
    size_t index = passage_row(told, shown);
    const row *line = &told->rows[index];
    bool is_row = shown.kind == PASSAGE_ROW;
    fprintf(out, "<%s class=\"line %s%s%s\" style=\"--thread:%u\"", tag,
            shown.kind == PASSAGE_FOLD        ? "fold"
            : line->event->kind >= EVENT_STEP ? "step"
                                              : "call",
            line->wrong     ? " wrong"
            : line->notable ? " notable"
                            : "",
            event_is_stale(line->event) ? " stale" : "", line->event->thread);
    if (is_row)
        fprintf(out, " id=\"row%zu\"", index);
    if (is_row && line->source != NO_ROW)
        fprintf(out, " data-store=\"row%zu\"", line->source);
    char *text = passage_text(told, shown);
    fputs("><span class=\"cell\">", out);
    put_element(out, "span class=\"text\"", text);
    if (line->remark)
        put_element(out, "em", line->remark);
    fputs("</span>", out);
    free(text);
    if (is_row && line->event->kind >= EVENT_STEP)
        put_source(told, index, out);
}

static void put_row(story *told, size_t index, FILE *out) {
    put_line(told, (passage){PASSAGE_ROW, index, index + 1}, "div", out);
    fputs("</div>\n", out);
}

static void put_passage(story *told, passage shown, FILE *out) {
    size_t first = shown.first, end = shown.end;
    if (shown.kind == PASSAGE_CALL) {
        end -= passage_row(told, shown) != first;
        first++;
    }
    if (shown.kind == PASSAGE_ROW || first == end) {
        put_row(told, passage_row(told, shown), out);
        return;
    }
    fputs("<details>", out);
    put_line(told, shown, "summary", out);
    fputs("</summary>\n", out);
    for (size_t i = first; i < end; i++) {
        if (i == first + ROWS_AT_FOLD_ENDS && end - i > ROWS_AT_FOLD_ENDS + 1) {
            put_line(told, (passage){PASSAGE_FOLD, i, end - ROWS_AT_FOLD_ENDS}, "div", out);
            fputs("</div>\n", out);
            i = end - ROWS_AT_FOLD_ENDS;
        }
        put_row(told, i, out);
    }
    fputs("</details>\n", out);
}

static void put_heading(const story *told, page_heading heading, FILE *out) {
    char *title = text_format("%s: %s under %s", told->failed->subject->native->name,
                              heading.finding, heading.memory_model);
    fputs("<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n",
          out);
    put_element(out, "title", title);
    put_asset(out, "style", "counterexample/page.css");
    fputs("</head><body>\n", out);
    put_element(out, "h1", title);
    put_element(out, "p id=\"sentence\"", heading.sentence);
    fputs("\n<ul id=\"facts\">", out);
    for (size_t i = 0; i < heading.facts->count; i++)
        put_element(out, "li", heading.facts->items[i]);
    fputs("</ul>\n<p class=\"help\">Time runs down the page. An arrow leads from a read to the "
          "store that "
          "it saw, and a dashed one to a store that was no longer the latest. Click a line with a "
          "triangle to unfold it. <button id=\"unfold\" hidden>Unfold all</button></p>\n",
          out);
    free(title);
}

void write_page(story *told, page_heading heading, FILE *out) {
    unsigned threads = told->failed->setup.client.threads;
    put_heading(told, heading, out);
    fprintf(out, "<div class=\"scroll\"><main style=\"--threads:%u\">\n<header class=\"line\">",
            threads);
    for (unsigned thread = 0; thread < threads; thread++)
        fprintf(out, "<span>thread %u</span>", thread);
    fputs("<span>source</span></header>\n", out);
    for (size_t i = 0; i < told->passage_count; i++)
        put_passage(told, told->passages[i], out);
    fputs("<svg aria-hidden=\"true\"></svg></main></div>\n", out);
    put_asset(out, "script", "counterexample/page.js");
    fputs("</body></html>\n", out);
}
