#include "report/plotter.h"

#include <stdlib.h>
#include <string.h>

#include "base/escape.h"
#include "base/memory.h"
#include "base/output.h"
#include "base/paths.h"
#include "base/process.h"
#include "base/text.h"

const char *const format_names[FORMAT_COUNT] = {"svg", "png", "pdf"};

static bool name_is_taken(const plotter *plots, const char *name) {
    for (size_t i = 0; i < plots->count; i++)
        if (text_equal(plots->figures[i].name, name))
            return true;
    return false;
}

static char *unique_name(const plotter *plots, const char *wanted) {
    char *stem = safe_file_name(wanted), *name = text_format("%s", *stem ? stem : "figure");
    for (unsigned copy = 2; name_is_taken(plots, name); copy++) {
        free(name);
        name = text_format("%s-%u", *stem ? stem : "figure", copy);
    }
    free(stem);
    return name;
}

static void put_load(FILE *out, const char *template) {
    char *folder = share_path("gnuplot"), *path = text_format("%s/%s", folder, template);
    fputs("load ", out);
    put_gnuplot(out, path);
    fputc('\n', out);
    free(path);
    free(folder);
}

void plotter_add(plotter *plots, figure_request request) {
    text_stream script;
    FILE *out = stream_open(&script);
    fprintf(out, "width = %d.0\nheight = %u.0\n", FIGURE_WIDTH, request.height);
    put_load(out, "style.gp");
    fprintf(out, "%s\n", request.definitions);
    put_load(out, request.template);
    figure added = {.name = unique_name(plots, request.name),
                    .section = text_format("%s", request.section),
                    .caption = text_format("%s", request.caption),
                    .script = stream_close(&script),
                    .height = request.height,
                    .secondary = request.secondary};
    APPEND(plots, figures, added);
}

/* The sizes and scales make the three formats look alike; a PNG has twice the pixels. */
static void put_terminal(FILE *out, int format, unsigned height) {
    if (format == FORMAT_SVG)
        fprintf(out, "set terminal svg size %d,%u font 'sans-serif,13'", FIGURE_WIDTH, height);
    else if (format == FORMAT_PNG)
        fprintf(out,
                "set terminal pngcairo size %d,%u font 'sans,13' fontscale 1.5 "
                "linewidth 2 pointscale 3 dashlength 2",
                2 * FIGURE_WIDTH, 2 * height);
    else
        fprintf(out,
                "set terminal pdfcairo size %.3fin,%.3fin font 'sans,13' fontscale 0.72 "
                "linewidth 1.8 pointscale 1.4 dashlength 2",
                FIGURE_WIDTH / 72.0, height / 72.0);
    fputs(" noenhanced background 'white'\n", out);
}

static char *draft_path(const char *scratch, size_t index, int format) {
    return text_format("%s/figure-%zu.%s", scratch, index, format_names[format]);
}

static bool write_script(const plotter *plots, const char *scratch, unsigned formats,
                         failure *why) {
    text_stream script;
    FILE *out = stream_open(&script);
    for (size_t i = 0; i < plots->count; i++) {
        for (int format = 0; format < FORMAT_COUNT; format++) {
            if (!(formats >> format & 1))
                continue;
            char *draft = draft_path(scratch, i, format);
            fputs("reset session\nset encoding utf8\n", out);
            put_terminal(out, format, plots->figures[i].height);
            fputs("set output ", out);
            put_gnuplot(out, draft);
            fprintf(out, "\n%sunset output\n", plots->figures[i].script);
            free(draft);
        }
    }
    char *text = stream_close(&script);
    bool written = replace_file(scratch, "figures.gp", text, script.length, why);
    free(text);
    return written;
}

static bool run_gnuplot(const char *scratch, failure *why) {
    char *script = text_format("%s/figures.gp", scratch), *output;
    process_end end =
        process_run((char *[]){"gnuplot", "--default-settings", script, NULL}, &output);
    size_t length = strlen(output), shown = length > 600 ? 600 : length;
    if (end.how == PROCESS_NOT_STARTED)
        failure_set(why, "gnuplot %s; install it (on Debian: apt install gnuplot-nox)", end.text);
    else if (!process_succeeded(end))
        failure_set(why, "gnuplot %s:\n%s", end.text, output + length - shown);
    free(output);
    free(script);
    return process_succeeded(end);
}

/* gnuplot leaves `>` in a text as it is, but XML forbids it after `]]`. Frees `svg`. */
static char *mend_section_ends(char *svg, size_t *length) {
    text_stream mended;
    FILE *out = stream_open(&mended);
    const char *rest = svg;
    for (const char *end; (end = strstr(rest, "]]>")); rest = end + strlen("]]>"))
        fprintf(out, "%.*s]]&gt;", (int)(end - rest), rest);
    fputs(rest, out);
    free(svg);
    stream_close(&mended);
    *length = mended.length;
    return mended.text;
}

/* gnuplot ignores a failed write, so it draws in the scratch folder and we save the file. */
static bool publish(figure *drawn, const char *draft, const char *folder, int format,
                    failure *why) {
    size_t length;
    char *bytes = read_bytes(draft, &length, why);
    if (!bytes)
        return false;
    if (format == FORMAT_SVG)
        bytes = mend_section_ends(bytes, &length);
    char *name = text_format("%s.%s", drawn->name, format_names[format]);
    bool whole = format == FORMAT_SVG ? strstr(bytes, "</svg>") != NULL : length > 0;
    bool saved = whole ? replace_file(folder, name, bytes, length, why)
                       : fail_with(why, "gnuplot left %s unfinished; is that disk full?", draft);
    free(name);
    if (format == FORMAT_SVG)
        drawn->svg = bytes;
    else
        free(bytes);
    return saved;
}

bool plotter_render(plotter *plots, const char *folder, unsigned formats, failure *why) {
    formats |= 1U << FORMAT_SVG;
    const char *scratch = scratch_folder(why);
    bool rendered = scratch && make_folders(folder, why) &&
                    write_script(plots, scratch, formats, why) && run_gnuplot(scratch, why);
    for (size_t i = 0; rendered && i < plots->count; i++) {
        for (int format = 0; rendered && format < FORMAT_COUNT; format++) {
            char *draft = draft_path(scratch, i, format);
            if (formats >> format & 1)
                rendered = publish(&plots->figures[i], draft, folder, format, why);
            free(draft);
        }
    }
    return rendered;
}

void plotter_free(plotter *plots) {
    for (figure *drawn = plots->figures; drawn < plots->figures + plots->count; drawn++) {
        free(drawn->name);
        free(drawn->section);
        free(drawn->caption);
        free(drawn->script);
        free(drawn->svg);
    }
    free(plots->figures);
    *plots = (plotter){0};
}
