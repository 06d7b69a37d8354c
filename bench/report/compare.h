/* Did an object get slower between two sweeps? Throughput is judged relative to the locks of the
 * same round, so that the speed of the machine cancels out. docs/reference/compare.md gives the
 * method. */
#pragma once

#include "report/comparison.h"

/* The analyses must outlive the result. */
comparison compare_sweeps(const analysis *before, const analysis *after, compare_settings settings);
