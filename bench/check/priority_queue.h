#pragma once

#include "check/lifetimes.h"

/* Largest first. `next_peek` is as in peeks.h, or NULL if there is no peek. Exact when values are
 * distinct and no removal is pending. Equal values are ranked by their place in all->values. */
verdict monitor_priority_queue(const lifetimes *all, const uint32_t *next_peek,
                               check_report *report);
