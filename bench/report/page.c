#include "report/page.h"

#include <stdlib.h>
#include <string.h>

#include "base/document.h"
#include "base/escape.h"
#include "base/output.h"
#include "base/paths.h"
#include "base/text.h"
#include "report/provenance.h"
#include "report/verdict_text.h"

static void put_element(FILE *out, const char *tag, const char *text) {
    fprintf(out, "<%s>", tag);
    put_html(out, text);
    fprintf(out, "</%.*s>\n", (int)strcspn(tag, " "), tag);
}

static void put_table(FILE *out, table grid) {
    table_print_html(out, &grid);
    table_free(&grid);
}

static bool put_asset(FILE *out, const char *tag, const char *name, failure *why) {
    size_t length;
    char *path = share_path(name), *text = read_bytes(path, &length, why);
    bool found = text != NULL;
    if (found)
        fprintf(out, "<%s>\n%s</%s>\n", tag, text, tag);
    free(text);
    free(path);
    return found;
}

static void put_verdict(FILE *out, const analysis *sorted) {
    fputs("<section id=\"verdict\"><h2>Verdict</h2>\n", out);
    const word_list *warnings = &sorted->results->warnings;
    for (size_t i = 0; i < warnings->count; i++)
        put_element(out, "p class=\"warning\"", warnings->items[i]);
    put_table(out, verdict_overall(sorted));
    put_table(out, verdict_summary(sorted));
    word_list notes = {0};
    verdict_notes(sorted, &notes);
    for (size_t i = 0; i < notes.count; i++)
        put_element(out, "p class=\"note\"", notes.items[i]);
    words_free(&notes);
    fputs("</section>\n", out);
}

/* As an image, a figure can neither clash with another's ids nor run anything. */
static void put_figure(FILE *out, const figure *drawn) {
    fprintf(out, "<img width=\"%d\" height=\"%u\" alt=\"", FIGURE_WIDTH, drawn->height);
    put_html(out, drawn->caption);
    fputs(": ", out);
    put_html(out, drawn->section);
    fputs("\" src=\"data:image/svg+xml,", out);
    for (const char *at = drawn->svg; *at; at++) {
        unsigned char byte = (unsigned char)*at;
        if (byte == '\n' || byte == '\t')
            fputc(' ', out);
        else if (byte < ' ' || byte > '~' || strchr("\"%#&<>", byte))
            fprintf(out, "%%%02X", byte);
        else
            fputc(byte, out);
    }
    fputs("\">\n", out);
}

static void put_figures(FILE *out, const figure *first, const figure *end, bool secondary) {
    fputs("<div class=\"figures\">\n", out);
    for (const figure *drawn = first; drawn < end; drawn++)
        if (drawn->secondary == secondary)
            put_figure(out, drawn);
    fputs("</div>\n", out);
}

static void put_plots(FILE *out, const plotter *plots) {
    fputs("<section id=\"plots\"><h2>Plots</h2>\n<p class=\"note\">Lines are medians and bands "
          "their confidence intervals. Locks are dashed, peers dotted.</p>\n",
          out);
    for (size_t first = 0, end = 0; first < plots->count; first = end) {
        const figure *figures = plots->figures;
        size_t folded = 0;
        while (end < plots->count && text_equal(figures[end].section, figures[first].section))
            folded += figures[end++].secondary;
        put_element(out, "h3", figures[first].section);
        put_figures(out, &figures[first], &figures[end], false);
        if (folded) {
            fprintf(out, "<details><summary>More plots (%zu)</summary>\n", folded);
            put_figures(out, &figures[first], &figures[end], true);
            fputs("</details>\n", out);
        }
    }
    fputs("</section>\n", out);
}

static void put_tables(FILE *out, const analysis *sorted) {
    fputs("<section id=\"tables\"><h2>Tables</h2>\n<p class=\"note\">Medians over the rounds. "
          "Choose a heading to sort by it; a wide table scrolls sideways.</p>\n",
          out);
    for (size_t i = 0; i < sorted->panel_count; i++) {
        put_element(out, "h3", sorted->panels[i].title);
        put_table(out, verdict_details(&sorted->panels[i], true));
    }
    fputs("</section>\n", out);
}

static void put_refinement_result(FILE *out, const json_t *result) {
    const json_t *modes = json_object_get(result, "modes");
    const char *verdict = document_text(result, "verdict");
    char *headline = text_format("%s: %s (%s)", document_text(result, "name"), verdict,
                                 document_text(result, "condition"));
    fputs(text_equal(verdict, "pass") ? "<details>" : "<details open>", out);
    put_element(out, "summary", headline);
    for (size_t i = 0; i < json_array_size(modes); i++) {
        const json_t *mode = json_array_get(modes, i);
        const char *extent =
            json_is_true(json_object_get(mode, "exhaustive")) ? ", exhaustive" : ", a sample";
        char *line =
            text_format("%s: %s%s. %s", document_text(mode, "mode"), document_text(mode, "verdict"),
                        text_equal(document_text(mode, "verdict"), "pass") ? extent : "",
                        document_text(mode, "summary"));
        put_element(out, "p", line);
        if (*document_text(mode, "details"))
            put_element(out, "pre", document_text(mode, "details"));
        free(line);
    }
    fputs("</details>\n", out);
    free(headline);
}

static void put_refinement(FILE *out, const json_t *refine) {
    const json_t *results = json_object_get(refine, "results");
    fputs("<section id=\"refinement\"><h2>Refinement</h2>\n<p class=\"note\">A pass means that a "
          "bounded search found no violation. It is not a proof.</p>\n",
          out);
    for (size_t i = 0; i < json_array_size(results); i++)
        put_refinement_result(out, json_array_get(results, i));
    fputs("</section>\n", out);
}

static void put_facts(FILE *out, json_t *meta) {
    const char *key;
    json_t *value;
    fputs("<dl>\n", out);
    json_object_foreach(meta, key, value) {
        if (text_equal(key, "failures") || text_equal(key, "parts"))
            continue;
        char *text = provenance_text(value);
        put_element(out, "dt", key);
        put_element(out, "dd", text);
        free(text);
    }
    fputs("</dl>\n", out);
}

static void put_provenance(FILE *out, json_t *meta) {
    fputs("<section id=\"machine\"><h2>Machine and command</h2>\n", out);
    if (meta)
        put_facts(out, meta);
    else
        put_element(out, "p", "Unknown: the results have no " META_FILE ".");
    const json_t *parts = json_object_get(meta, "parts");
    for (size_t i = 0; i < json_array_size(parts); i++) {
        fprintf(out, "<h3>Sweep %zu</h3>\n", i + 1);
        put_facts(out, json_array_get(parts, i));
    }
    fputs("</section>\n", out);
}

bool page_write(const analysis *sorted, const plotter *plots, const char *folder, failure *why) {
    const result_set *results = sorted->results;
    text_stream page;
    FILE *out = stream_open(&page);
    fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
          "<title>grainbench report</title>\n<link rel=\"icon\" href=\"data:,\">\n",
          out);
    bool whole = put_asset(out, "style", "page/page.css", why);
    fprintf(out,
            "</head>\n<body>\n<header><h1>grainbench report</h1>\n<nav><a href=\"#verdict\">Verdict"
            "</a> <a href=\"#plots\">Plots</a> <a href=\"#tables\">Tables</a> %s"
            "<a href=\"#machine\">Machine</a></nav></header>\n<main>\n",
            results->refine ? "<a href=\"#refinement\">Refinement</a> " : "");
    put_verdict(out, sorted);
    put_plots(out, plots);
    put_tables(out, sorted);
    if (results->refine)
        put_refinement(out, results->refine);
    put_provenance(out, results->meta);
    fputs("</main>\n", out);
    whole = whole && put_asset(out, "script", "page/page.js", why);
    fputs("</body>\n</html>\n", out);
    char *text = stream_close(&page);
    whole = whole && replace_file(folder, PAGE_FILE, text, page.length, why);
    free(text);
    return whole;
}
