/* What `refine` writes to standard output. */
#pragma once

#include "refine/run.h"

void print_refine_heading(const refinement *subject);
/* A line with the verdict and whether the search was exhaustive, then any details. */
void print_refine_stage(const refinement *subject, mode_kind kind);
void print_refine_advice(const refinement *subject);
void print_refine_progress(const char *line);
void print_refine_totals(const refinement *subjects, size_t count, uint64_t seed);
