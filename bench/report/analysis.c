#include "report/analysis.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"
#include "report/columns.h"
#include "report/ranking.h"
#include "types/workload_setup.h"

static bool deserves_number(const result_set *results, const run_row *row) {
    const json_t *failures = json_object_get(results->meta, "failures");
    for (size_t i = 0; i < json_array_size(failures); i++)
        if (failure_covers(json_array_get(failures, i), row))
            return false;
    return !isnan(row->ops_per_sec);
}

char *row_task_text(const run_row *row) {
    char think[48] = "", load[48] = "";
    if (row->think_ns > 0)
        snprintf(think, sizeof think, ", think %g ns", row->think_ns);
    if (row->offered_per_sec > 0)
        snprintf(load, sizeof load, " at %.10g/s", row->offered_per_sec);
    return text_format("%s%s%s", row->workload, load, think);
}

char *panel_title(const run_row *row, bool several_machines) {
    char *task = row_task_text(row);
    char *title = text_format(
        "%s, %s, against %s%s%s", row->type, task, *row->reference ? row->reference : "no lock",
        several_machines ? ", on " : "", several_machines ? row->machine : "");
    free(task);
    return title;
}

static char *series_label(const run_row *row) {
    return *row->lock ? text_format("%s (%s)", row->impl, row->lock) : text_format("%s", row->impl);
}

static void place_row(analysis *sorted, size_t index) {
    const run_row *row = sorted->rows[index], *previous = index ? sorted->rows[index - 1] : NULL;
    if (!previous || panel_order(previous, row) != 0)
        sorted->panels[sorted->panel_count++] =
            (panel){.first = row,
                    .title = panel_title(row, sorted->several_machines),
                    .members = &sorted->all_series[sorted->series_count]};
    panel *home = &sorted->panels[sorted->panel_count - 1];
    if (!previous || series_order(previous, row) != 0) {
        sorted->series_count++;
        home->members[home->count++] = (series){.owner = home,
                                                .first = row,
                                                .kind = row_kind(row),
                                                .label = series_label(row),
                                                .points = &sorted->points[sorted->point_count]};
    }
    series *line = &home->members[home->count - 1];
    if (line->count == 0 || line->points[line->count - 1].threads != row->threads) {
        sorted->point_count++;
        line->points[line->count++] =
            (point){.owner = line, .rows = &sorted->rows[index], .threads = row->threads};
    }
    point *measured = &line->points[line->count - 1];
    measured->count++;
    measured->oversubscribed |= row->oversubscribed;
}

analysis analyse(const result_set *results) {
    analysis sorted = {.results = results, .rows = rows_sorted(results->rows, results->count)};
    size_t count = 0;
    for (size_t i = 0; i < results->count; i++) {
        const run_row *row = sorted.rows[i];
        sorted.several_machines |= !text_equal(row->machine, results->rows[0].machine);
        if (deserves_number(results, row))
            sorted.rows[count++] = row;
    }
    sorted.panels = allocate(count, sizeof *sorted.panels);
    sorted.all_series = allocate(count, sizeof *sorted.all_series);
    sorted.points = allocate(count, sizeof *sorted.points);
    for (size_t i = 0; i < count; i++)
        place_row(&sorted, i);
    for (size_t i = 0; i < sorted.panel_count; i++)
        rank_panel(&sorted.panels[i], results);
    return sorted;
}

void analysis_free(analysis *sorted) {
    for (size_t i = 0; i < sorted->panel_count; i++)
        free(sorted->panels[i].title);
    for (size_t i = 0; i < sorted->series_count; i++) {
        free(sorted->all_series[i].label);
        free(sorted->all_series[i].unranked);
    }
    free(sorted->panels);
    free(sorted->all_series);
    free(sorted->points);
    free(sorted->rows);
    *sorted = (analysis){0};
}

estimate point_estimate(const point *measured, size_t field) {
    double *values = allocate(measured->count, sizeof *values);
    size_t count = 0;
    for (size_t i = 0; i < measured->count; i++)
        if (!isnan(row_number(measured->rows[i], field)))
            values[count++] = row_number(measured->rows[i], field);
    estimate found = estimate_median(values, count);
    free(values);
    return found;
}

static int by_round(const void *round, const void *row) {
    unsigned wanted = *(const unsigned *)round, found = (*(const run_row *const *)row)->round;
    return (wanted > found) - (wanted < found);
}

static const run_row *row_in_round(const point *measured, unsigned round) {
    const run_row *const *found =
        bsearch(&round, measured->rows, measured->count, sizeof *measured->rows, by_round);
    return found ? *found : NULL;
}

/* A round with too few values for a percentile is judged by its slowest. */
double row_speed(const run_row *row) {
    if (!(row->offered_per_sec > 0))
        return row->ops_per_sec;
    double tail_ns = isnan(row->latency_p99_ns) ? row->latency_max_ns : row->latency_p99_ns;
    return tail_ns > 0 ? 1e9 / tail_ns : 0;
}

double point_rate_in_round(const point *measured, unsigned round) {
    const run_row *row = row_in_round(measured, round);
    return row ? row_speed(row) : NAN;
}

static double share_of_success(const run_row *row) {
    return row->successful_ops / (row->successful_ops + row->empty_ops);
}

bool row_is_keyed(const run_row *row) {
    const object_type *type = type_named(row->type);
    return type && workload_is_keyed(type);
}

double credited_rate(const run_row *row, const point *rival) {
    const run_row *other = rival ? row_in_round(rival, row->round) : NULL;
    if (!other)
        return row_speed(row);
    double usual = share_of_success(other);
    double share = share_of_success(row) / usual, tolerance = 0.02;
    /* How often a look-up misses depends on the luck of a few popular keys. */
    bool differs = row_is_keyed(row) ? share < 1 - tolerance - (1 - usual) / 2
                                     : isfinite(share) && fabs(share - 1) > tolerance;
    return row_speed(row) * (differs ? share : 1);
}

double point_empty_share(const point *measured) {
    return point_estimate(measured, ROW_FIELD(empty_ops)).median /
           point_estimate(measured, ROW_FIELD(ops)).median;
}

estimate point_scaling(const point *measured) {
    const point *alone = series_at(measured->owner, 1);
    double *ratios = allocate(measured->count, sizeof *ratios);
    size_t count = 0;
    for (size_t i = 0; alone && i < measured->count; i++) {
        ratios[count] = credited_rate(measured->rows[i], alone) /
                        point_rate_in_round(alone, measured->rows[i]->round);
        count += isfinite(ratios[count]) != 0;
    }
    estimate found = estimate_median(ratios, count);
    free(ratios);
    return found;
}

const point *series_headline(const series *line) {
    const point *last = &line->points[line->count - 1];
    while (last > line->points && last->oversubscribed)
        last--;
    return last;
}

const point *series_worst_stall(const series *line) {
    const point *worst = NULL;
    for (const point *at = line->points; at < line->points + line->count; at++)
        if (at->stalls && (!worst || at->stalled > worst->stalled))
            worst = at;
    return worst;
}

const point *series_at(const series *line, unsigned threads) {
    for (size_t i = 0; i < line->count; i++)
        if (line->points[i].threads == threads)
            return &line->points[i];
    return NULL;
}
