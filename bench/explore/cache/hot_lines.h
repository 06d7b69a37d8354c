/* Which lines move most, and which source lines move them. */
#pragma once

#include "explore/cache/cache_model.h"

/* Counting starts here. `self` is the object. */
void hot_lines_begin(const void *self, unsigned line_size);
void hot_lines_count(const void *address, const void *pc, bool falsely_shared);
void hot_lines_report(double calls, cache_figures *out);
