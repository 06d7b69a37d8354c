#include "report/compare_text.h"

#include <stdlib.h>

#include "base/escape.h"
#include "base/output.h"
#include "base/text.h"
#include "report/table.h"

static const char *const verdict_words[] = {
    [CHANGE_NONE] = "",
    [CHANGE_BETTER] = "better",
    [CHANGE_UNCLEAR] = "unclear",
    [CHANGE_TOO_NOISY] = "too noisy",
    [CHANGE_FEW_ROUNDS] = "too few rounds",
    [CHANGE_NO_LOCK] = "no lock in common",
    [CHANGE_WORSE] = "REGRESSION",
};

static void add_row(table *grid, const change *shown, bool name_machines) {
    const run_row *row = shown->line->first;
    const char *format = shown->kind == FIGURE_MODELLED ? "%.10g"
                         : shown->kind == FIGURE_TAIL   ? "%.4g"
                                                        : "%.3fx";
    table_text(grid, shown->line->label);
    table_text(grid, row->workload);
    table_number(grid, row->think_ns > 0 ? row->think_ns : NAN, "%g", row->think_ns);
    table_number(grid, row->offered_per_sec, "%.10g", row->offered_per_sec);
    table_text(grid, name_machines ? row->machine : "");
    if (shown->threads)
        table_number(grid, shown->threads, "%u%s", shown->threads,
                     shown->oversubscribed ? "*" : "");
    else
        table_text(grid, "all");
    table_text(grid, shown->figure ? shown->figure : "");
    table_number(grid, shown->before, format, shown->before);
    table_number(grid, shown->after, format, shown->after);
    table_number(grid, isfinite(shown->ratio) ? shown->ratio : NAN, "%+.1f%%",
                 100 * (shown->ratio - 1));
    table_number(grid, shown->chance, "%.2g", shown->chance);
    table_text(grid, verdict_words[shown->verdict]);
}

static void print_changes(FILE *out, const comparison *found, figure_kind kind, bool markdown) {
    static const char *const titles[] = {[FIGURE_SPEEDUP] = "Speed-up over the reference",
                                         [FIGURE_TAIL] = "Stalls and tail latency",
                                         [FIGURE_MODELLED] = "Modelled cache figures that differ"};
    table grid = {0};
    table_headings(&grid, (const char *[]){"object", "workload", "think ns", "offered", "machine",
                                           "threads", "figure", "old", "new", "change",
                                           "corrected p", "verdict", NULL});
    bool several_machines = false;
    for (size_t i = 0; i < found->count; i++)
        several_machines |= !text_equal(found->changes[i].line->first->machine,
                                        found->changes[0].line->first->machine);
    for (size_t i = 0; i < found->count; i++)
        if (found->changes[i].kind == kind)
            add_row(&grid, &found->changes[i], several_machines);
    if (grid.count > grid.columns) {
        fprintf(out, markdown ? "### %s\n\n" : "%s\n", titles[kind]);
        (markdown ? table_print_markdown : table_print_plain)(out, &grid);
        fputc('\n', out);
    }
    table_free(&grid);
}

/* The objects that have a change with this verdict, each once. */
static void put_names(FILE *out, const comparison *found, change_verdict verdict) {
    json_t *named = json_object();
    for (const change *at = found->changes; at < found->changes + found->count; at++) {
        if (at->verdict != verdict || json_object_get(named, at->line->label))
            continue;
        fprintf(out, "%s%s", json_object_size(named) ? ", " : "", at->line->label);
        json_object_set_new(named, at->line->label, json_true());
    }
    json_decref(named);
}

static void put_finding(FILE *out, const comparison *found, change_verdict verdict,
                        const char *start) {
    if (!comparison_count(found, verdict))
        return;
    fputs(start, out);
    put_names(out, found, verdict);
    fputs(". ", out);
}

static char *conclusion(const comparison *found, compare_settings settings) {
    text_stream text;
    FILE *out = stream_open(&text);
    compare_outcome outcome = comparison_outcome(found);
    put_finding(out, found, CHANGE_WORSE, "Regression in ");
    for (size_t i = 0; i < found->broken.count; i++)
        fprintf(out, "Regression: %s. ", found->broken.items[i]);
    if (outcome == COMPARE_INCONCLUSIVE) {
        put_finding(out, found, CHANGE_FEW_ROUNDS, "Inconclusive: too few rounds to judge ");
        put_finding(
            out, found, CHANGE_TOO_NOISY,
            "Inconclusive: slower, but it would take more rounds to tell that from noise: ");
        put_finding(out, found, CHANGE_NO_LOCK, "Inconclusive: no lock in both sweeps for ");
    } else if (outcome == COMPARE_CLEAN) {
        fprintf(out, "No regression of more than %g%% found. ", 100 * settings.threshold);
        put_finding(out, found, CHANGE_UNCLEAR,
                    "Slower, but within the noise (more rounds would tell): ");
    }
    if (outcome != COMPARE_REGRESSION && found->rounds_needed)
        fprintf(out, "To judge each thread count alone, sweep both with --rounds %zu or more. ",
                found->rounds_needed);
    if (outcome != COMPARE_REGRESSION && found->modelled_values)
        fprintf(out, "None of %zu modelled figures got worse. ", found->modelled_values);
    char *line = stream_close(&text);
    line[text.length ? text.length - 1 : 0] = '\0';
    return line;
}

void comparison_print(FILE *out, const comparison *found, compare_settings settings,
                      bool markdown) {
    char *verdict = conclusion(found, settings);
    if (markdown) {
        fputs("**", out);
        put_markdown(out, verdict);
        fputs("**\n\n", out);
        for (size_t i = 0; i < found->warnings.count; i++) {
            fputs("> Warning: ", out);
            put_markdown(out, found->warnings.items[i]);
            fputs("\n\n", out);
        }
    }
    for (figure_kind kind = FIGURE_SPEEDUP; kind <= FIGURE_MODELLED; kind++)
        print_changes(out, found, kind, markdown);
    if (!markdown) {
        put_plain(out, verdict);
        fputc('\n', out);
    }
    free(verdict);
}
