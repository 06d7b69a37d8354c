#include "report/panel.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"
#include "report/columns.h"
#include "types/workload_keys.h"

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
