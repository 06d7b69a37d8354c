/* Which events of the trace a report shows, and in what order. */
#pragma once

#include "explore/trace.h"

typedef struct {
    const trace_event **events;
    size_t count, capacity;
    /* The access that failed and the earlier one it conflicts with; either may be NULL. */
    const trace_event *culprit, *counterpart;
} selection;

/* Keeps every atomic step, write, allocation and free made while threads ran together, and the
 * plain reads of what another thread changed. Calls made alone appear whole, unless one fails. */
selection select_events(const finding *found);
