/* Which events of the trace become rows, and in what order. */
#pragma once

#include "refine/explore/report/story.h"

/* Keeps every call, atomic step, write, allocation and free, and the plain reads of what another
 * thread changed. Names the culprit and its counterpart where the finding gives them. */
void select_rows(story *told);

/* Whether another thread touches the event's memory, or writes it, while threads run together. */
bool event_is_shared(const trace_event *event, bool only_writes);
