/* A panel cut at one thread count, together with the panels that differ from it only in their
 * offered load. Each series then has a point for each load. */
#pragma once

#include "report/styles.h"

typedef struct {
    panel shown;
    line_style *styles;
} cross_section;

bool differs_only_in_load(const panel *left, const panel *right);

/* `styles` is from choose_styles. The result borrows from `sorted`. */
cross_section cross_section_make(const analysis *sorted, const line_style *styles,
                                 const panel *first, unsigned threads);
void cross_section_free(cross_section *cut);
