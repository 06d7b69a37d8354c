#include "report/analysis.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"
#include "report/ranking.h"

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
        if (!row_has_failed(results->meta, row) && !isnan(row->ops_per_sec))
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
