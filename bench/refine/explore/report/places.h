/* The line to name for an event: the user's own, not one inside the language's library or inside a
 * wrapper. A wrapper is a function of a few statements and no loop that does just one thing in the
 * whole trace, such as one atomic load. */
#pragma once

#include "explore/execution/trace.h"
#include "explore/report/symbols.h"

enum { MOST_USER_FRAMES = 16 };

/* Start it zeroed, and show it every event before asking about any. */
typedef struct {
    struct seen_function *functions;
    size_t count, capacity;
} place_finder;

void place_finder_learn(place_finder *finder, const trace_event *event);
source_place place_of_event(const place_finder *finder, const trace_event *event);
void place_finder_free(place_finder *finder);

/* With no trace to go by, every short inlined function counts as a wrapper. */
source_place place_of_pc(const void *pc);

/* The frames of the user's code around the event, innermost first. Returns how many. */
size_t user_frames(const trace_event *event, source_frame frames[MOST_USER_FRAMES]);
