/* The words for a story's rows and passages. A heap block gets its letter when first mentioned. */
#pragma once

#include "refine/explore/report/story.h"

/* The caller frees these. */
char *row_text(story *told, size_t index);
char *passage_text(story *told, passage folded);

/* The row whose thread, place and remark a passage is shown with. */
static inline size_t passage_row(const story *told, passage shown) {
    bool is_call = shown.kind == PASSAGE_CALL && told->rows[shown.first].event->kind == EVENT_CALL;
    return is_call ? shown.end - 1 : shown.first;
}

/* "pop()" or "thread_start", for an opener. */
short_name opener_text(const story *told, const trace_event *event);
/* For EVENT_RETURN. */
call_text result_of_event(const story *told, const trace_event *event);
/* What the event, or the story's ending, touches. */
short_name memory_of_event(story *told, const trace_event *event);
