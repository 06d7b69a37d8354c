#include "report/cross_section.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"

bool differs_only_in_load(const panel *left, const panel *right) {
    return workload_order(left->first, right->first) == 0 &&
           text_equal(left->first->machine, right->first->machine);
}

static series *series_like(cross_section *cut, const series *line, line_style style, size_t loads) {
    panel *shown = &cut->shown;
    for (series *known = shown->members; known < shown->members + shown->count; known++)
        if (known->kind == line->kind && text_equal(known->label, line->label))
            return known;
    cut->styles[shown->count] = style;
    series *added = &shown->members[shown->count++];
    *added = *line;
    added->points = allocate(loads, sizeof *added->points);
    added->count = 0;
    return added;
}

cross_section cross_section_make(const analysis *sorted, const line_style *styles,
                                 const panel *first, unsigned threads) {
    run_row any_load = *first->first;
    any_load.offered_per_sec = NAN;
    cross_section cut = {.shown = {.first = first->first,
                                   .title = panel_title(&any_load, sorted->several_machines),
                                   .members = allocate(sorted->series_count, sizeof(series))},
                         .styles = allocate(sorted->series_count, sizeof *cut.styles)};
    for (size_t i = 0; i < sorted->series_count; i++) {
        const series *line = &sorted->all_series[i];
        const point *measured = series_at(line, threads);
        if (measured && differs_only_in_load(first, line->owner)) {
            series *joined = series_like(&cut, line, styles[i], sorted->panel_count);
            joined->points[joined->count++] = *measured;
        }
    }
    return cut;
}

void cross_section_free(cross_section *cut) {
    for (size_t i = 0; i < cut->shown.count; i++)
        free(cut->shown.members[i].points);
    free(cut->shown.members);
    free(cut->shown.title);
    free(cut->styles);
}
