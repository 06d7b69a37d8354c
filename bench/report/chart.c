#include "report/chart.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/escape.h"
#include "base/memory.h"
#include "base/output.h"
#include "base/text.h"

enum { PLOT_HEIGHT = 414, KEY_ROW_HEIGHT = 18, LONGEST_IN_TWO_COLUMNS = 29, MOST_X_TICS = 14 };

typedef struct {
    const panel *shown;
    const quantity *drawn;
    size_t *members; /* those that have something to draw */
    size_t count;
    double low, high, leftmost, rightmost;
    unsigned fewest_threads, most_threads;
    bool lone_points;
} chart;

static bool names_statistic(const point *measured, const char *statistic) {
    for (size_t i = 0; i < measured->count; i++)
        if (text_equal(measured->rows[i]->statistic, statistic))
            return true;
    return false;
}

static double place_of(const quantity *drawn, const point *measured) {
    return drawn->x_unit ? point_estimate(measured, drawn->x_field).median : measured->threads;
}

/* False if there is nothing to draw. */
static bool value_at(const quantity *drawn, const point *measured, estimate *value) {
    if (drawn->statistic && !names_statistic(measured, drawn->statistic))
        return false;
    if (!(place_of(drawn, measured) > 0))
        return false;
    if (drawn->source == FROM_SCALING) {
        *value = point_scaling(measured);
        if (measured->owner->count == 1)
            return false;
    } else if (drawn->source == FROM_COLUMN) {
        double divisor = drawn->divisor > 0 ? drawn->divisor : 1;
        *value = point_estimate(measured, drawn->field);
        value->median /= divisor;
        value->low /= divisor;
        value->high /= divisor;
    } else {
        const contest *held = drawn->source == FROM_LOCK_RATIO     ? &measured->against_lock
                              : drawn->source == FROM_STEADY_RATIO ? &measured->against_steady_lock
                                                                   : &measured->against_peer;
        if (!held->best || measured->owner->kind == SERIES_LOCK)
            return false;
        *value = held->ratio;
    }
    if (drawn->logarithmic && value->low <= 0)
        value->low = value->median / 10;
    return isfinite(value->high) && (!drawn->logarithmic || value->median > 0);
}

static chart survey(const panel *shown, const quantity *drawn) {
    chart found = {.shown = shown,
                   .drawn = drawn,
                   .members = allocate(shown->count, sizeof *found.members),
                   .low = drawn->level ? 1 : INFINITY,
                   .high = drawn->level ? 1 : drawn->top,
                   .leftmost = INFINITY,
                   .fewest_threads = UINT_MAX};
    for (size_t i = 0; i < shown->count; i++) {
        const series *line = &shown->members[i];
        size_t values = 0;
        for (const point *at = line->points; at < line->points + line->count; at++) {
            estimate value;
            if (at->threads < found.fewest_threads)
                found.fewest_threads = at->threads;
            if (at->threads > found.most_threads)
                found.most_threads = at->threads;
            if (!value_at(drawn, at, &value))
                continue;
            values++;
            found.leftmost = fmin(found.leftmost, place_of(drawn, at));
            found.rightmost = fmax(found.rightmost, place_of(drawn, at));
            found.low = fmin(found.low, value.low);
            found.high = fmax(found.high, value.high);
        }
        found.lone_points |= values == 1;
        if (values)
            found.members[found.count++] = i;
    }
    return found;
}

static void put_text_variable(FILE *out, const char *name, const char *text) {
    fprintf(out, "%s = ", name);
    put_gnuplot(out, text);
    fputc('\n', out);
}

/* A point with the least thread count above `threads`; NULL if there is none. */
static const point *next_thread_count(const panel *shown, unsigned threads) {
    const point *next = NULL;
    for (const series *line = shown->members; line < shown->members + shown->count; line++)
        for (const point *at = line->points; at < line->points + line->count; at++)
            if (at->threads > threads && (!next || at->threads < next->threads))
                next = at;
    return next;
}

/* Counts that grow by steps of more than one, such as 1, 2, 4, are spaced by their logarithm. */
static void put_x_axis(FILE *out, const chart *made) {
    double fewest = made->fewest_threads, most = made->most_threads;
    size_t counts = 0;
    for (const point *at = NULL; (at = next_thread_count(made->shown, at ? at->threads : 0));)
        counts++;
    bool logarithmic = (double)counts < most - fewest + 1;
    double span = logarithmic ? log(most / fewest) : most - fewest;
    double margin = counts > 1 ? span / 25 : 0.5;
    fprintf(out, "x_log = %d\nx_low = %.9g\nx_high = %.9g\nset xtics (", logarithmic,
            logarithmic ? fewest / exp(margin) : fewest - margin,
            logarithmic ? most * exp(margin) : most + margin);
    double crowded_from = NAN, previous = NAN, labelled = NAN;
    for (const point *at = NULL; (at = next_thread_count(made->shown, at ? at->threads : 0));) {
        bool crowded = at->oversubscribed && !made->drawn->modelled;
        double here = at->threads, gap = logarithmic ? log(here / labelled) : here - labelled;
        if (crowded && isnan(crowded_from))
            crowded_from = logarithmic ? sqrt(previous * here) : (previous + here) / 2;
        if (crowded && isnan(previous))
            crowded_from = 0;
        if (isnan(labelled) || gap * MOST_X_TICS >= span) {
            fprintf(out, "%s'%u%s' %u", isnan(labelled) ? "" : ", ", at->threads,
                    crowded ? "*" : "", at->threads);
            labelled = here;
        }
        previous = here;
    }
    fputs(")\n", out);
    if (!isnan(crowded_from))
        fprintf(out, "crowded_from = %.9g > x_low ? %.9g : x_low\n", crowded_from, crowded_from);
}

/* gnuplot marks only powers of ten, which leaves a narrow logarithmic axis bare. */
static void put_logarithmic_tics(FILE *out, char axis, double low, double high) {
    static const char *const steps[] = {"1 1.2 1.5 2 2.5 3 4 5 6 7 8 9", "1 1.5 2 3 5 7", "1 2 5",
                                        "1"};
    double decades = log10(high / low) * (axis == 'x' ? 1.5 : 1); /* labels are wider than tall */
    const char *chosen = steps[(decades > 0.6) + (decades > 1.3) + (decades > 3.3)];
    fprintf(out, "set %ctics (", axis);
    const char *separator = "";
    for (int power = (int)floor(log10(low)); power <= (int)floor(log10(high)); power++) {
        for (char *rest = (char *)chosen; *rest; separator = ", ") {
            double tic = strtod(rest, &rest) * pow(10, power);
            fprintf(out, "%s'%g%s' %g", separator,
                    tic / (tic >= 1e6   ? 1e6
                           : tic >= 1e3 ? 1e3
                                        : 1),
                    tic >= 1e6   ? "M"
                    : tic >= 1e3 ? "k"
                                 : "",
                    tic);
        }
    }
    fputs(")\n", out);
}

static void put_quantity_axis(FILE *out, const chart *made) {
    double low = made->leftmost / 1.25, high = made->rightmost * 1.25;
    put_logarithmic_tics(out, 'x', low, high);
    fprintf(out, "x_log = 1\nx_low = %.9e\nx_high = %.9e\n", low, high);
}

static void put_y_axis(FILE *out, const chart *made) {
    double low = fmin(0, made->low * 1.05), high = made->high > 0 ? made->high * 1.05 : 1;
    if (made->drawn->logarithmic) {
        low = made->low / 1.25;
        high = made->high * 1.25;
        put_logarithmic_tics(out, 'y', low, high);
    }
    fprintf(out, "y_log = %d\ny_low = %.9e\ny_high = %.9e\n", made->drawn->logarithmic, low, high);
}

/* Why a line that looks good may not be; NULL if there is no reason. */
static const char *caveat_of(const series *line) {
    if (line->unranked)
        return series_worst_stall(line) ? "unranked, stalls" : "unranked";
    if (series_worst_stall(line))
        return "stalls";
    for (size_t i = 0; line->kind != SERIES_LOCK && i < line->count; i++)
        if (line->points[i].against_lock.discounted)
            return "more empty calls";
    return NULL;
}

static char *key_name(const series *line) {
    const run_row *row = line->first;
    if (line->kind == SERIES_LOCK && *row->lock && row_is_own_reference(row))
        return text_format("%s%s%s", row->lock, text_ends_with(row->lock, "lock") ? "" : " lock",
                           series_worst_stall(line) ? " (stalls)" : "");
    const char *caveat = caveat_of(line);
    bool peer = line->kind == SERIES_PEER;
    if (caveat)
        return text_format("%s (%s%s)", line->label, peer ? "peer, " : "", caveat);
    return text_format("%s%s", line->label, peer ? " (peer)" : "");
}

/* Returns how many columns the key has room for. */
static size_t put_key(FILE *out, const chart *made, const line_style *styles) {
    size_t columns = 2;
    fprintf(out, "count = %zu\narray names[count]\narray kinds[count]\narray slots[count]\n",
            made->count);
    for (size_t i = 0; i < made->count; i++) {
        const line_style *style = &styles[made->members[i]];
        char *name = key_name(&made->shown->members[made->members[i]]);
        fprintf(out, "kinds[%zu] = '%s'\nslots[%zu] = %u\nnames[%zu] = ", i + 1, style->kind, i + 1,
                style->slot, i + 1);
        put_gnuplot(out, name);
        fputc('\n', out);
        columns = strlen(name) > LONGEST_IN_TWO_COLUMNS ? 1 : columns;
        free(name);
    }
    fprintf(out, "key_columns = %zu\n", columns);
    return columns;
}

static void put_data(FILE *out, const chart *made) {
    fputs("$data << END\n", out);
    for (size_t i = 0; i < made->count; i++) {
        const series *line = &made->shown->members[made->members[i]];
        /* With one thread count, the series stand side by side so that their bars show. */
        double aside = made->drawn->x_unit || made->fewest_threads < made->most_threads
                           ? 0
                           : 0.8 * (((double)i + 0.5) / (double)made->count - 0.5);
        for (const point *at = line->points; at < line->points + line->count; at++) {
            estimate value;
            if (value_at(made->drawn, at, &value))
                fprintf(out, "%.9g %.6g %.6g %.6g\n", place_of(made->drawn, at) + aside,
                        value.median, value.low, value.high);
        }
        fputs("\n\n", out);
    }
    fputs("END\n", out);
}

static void request_figure(plotter *plots, const chart *made, const line_style *styles) {
    const quantity *drawn = made->drawn;
    const run_row *row = made->shown->first;
    text_stream definitions;
    FILE *out = stream_open(&definitions);
    put_text_variable(out, "heading", drawn->heading);
    put_text_variable(out, "subheading", made->shown->title);
    char *unit = text_format("%s%s", drawn->unit, drawn->logarithmic ? " (log scale)" : "");
    put_text_variable(out, "y_label", unit);
    free(unit);
    if (drawn->level)
        put_text_variable(out, "level_name", drawn->level);
    fprintf(out, "bars = %d\n", made->lone_points);
    char *x_label = drawn->x_unit
                        ? text_format("%s; %u thread%s", drawn->x_unit, made->most_threads,
                                      made->most_threads == 1 ? "" : "s")
                        : text_format("threads");
    put_text_variable(out, "x_label", x_label);
    free(x_label);
    (drawn->x_unit ? put_quantity_axis : put_x_axis)(out, made);
    put_y_axis(out, made);
    size_t columns = put_key(out, made, styles);
    size_t key_rows = (made->count + (drawn->level != NULL) + columns - 1) / columns;
    put_data(out, made);
    const char *structure = *row->reference ? row->reference : row->type;
    structure += text_starts_with(structure, "mksync-") ? strlen("mksync-") : 0;
    char *name = text_format("%.*s-%.30s-%s", (int)fmin(40, (double)strcspn(structure, " ")),
                             structure, row->workload, drawn->name);
    plotter_add(plots, (figure_request){.name = name,
                                        .section = made->shown->title,
                                        .caption = drawn->heading,
                                        .template = "by_threads.gp",
                                        .definitions = stream_close(&definitions),
                                        .height = PLOT_HEIGHT + KEY_ROW_HEIGHT * (unsigned)key_rows,
                                        .secondary = drawn->secondary});
    free(name);
    free(definitions.text);
}

void chart_add(plotter *plots, const panel *shown, const line_style *styles,
               const quantity *drawn) {
    chart made = survey(shown, drawn);
    if (made.count)
        request_figure(plots, &made, styles);
    free(made.members);
}
