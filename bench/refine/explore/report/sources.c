#include <stdlib.h>

#include "base/memory.h"
#include "refine/explore/report/story.h"

static bool stores_to(const trace_event *event, const trace_event *read) {
    return event_overlaps(event, read->address, read->size) && event_writes(event) &&
           event->kind != EVENT_FREE;
}

static bool may_hide_stores(const trace_event *event) {
    return event->kind == EVENT_GAP && !event->idle;
}

/* Values are compared only where both were recorded, and of the same bytes. */
static bool could_give(const trace_event *store, const trace_event *read) {
    return read->pending || store->kind == EVENT_ALLOCATE || store->address != read->address ||
           store->size != read->size || read->size > sizeof(wide) || store->written == read->found;
}

static size_t latest_store(const story *told, size_t reader) {
    const trace_event *read = told->rows[reader].event;
    for (size_t i = reader; i-- > 0 && !may_hide_stores(told->rows[i].event);)
        if (stores_to(told->rows[i].event, read) && !event_is_stale(told->rows[i].event))
            return i;
    return NO_ROW;
}

/* A step's variant counts back from the end of the location's order of stores. */
static size_t older_store(const story *told, size_t reader) {
    const trace_event *read = told->rows[reader].event;
    size_t *order = allocate(reader + 1, sizeof *order), count = 0;
    for (size_t i = 0; i < reader; i++) {
        const trace_event *event = told->rows[i].event;
        if (may_hide_stores(event))
            count = 0;
        if (!stores_to(event, read))
            continue;
        size_t back = event_is_stale(event) ? event->variant : 0;
        back = back < count ? back : count;
        memmove(order + count - back + 1, order + count - back, back * sizeof *order);
        order[count++ - back] = i;
    }
    size_t found = read->variant < count ? order[count - 1 - read->variant] : NO_ROW;
    free(order);
    return found;
}

/* Under load buffering the store comes after the read. */
static size_t later_store(const story *told, size_t reader) {
    const trace_event *read = told->rows[reader].event;
    for (size_t i = reader + 1; i < told->count; i++) {
        const trace_event *event = told->rows[i].event;
        if (event->kind == EVENT_STEP && event->thread != read->thread && stores_to(event, read) &&
            could_give(event, read))
            return i;
    }
    return NO_ROW;
}

static size_t source_of(const story *told, size_t reader) {
    const trace_event *read = told->rows[reader].event;
    if (event_is_stale(read))
        return older_store(told, reader);
    if (read->kind == EVENT_STEP && read->found != read->latest && read->variant == 0)
        return later_store(told, reader);
    return latest_store(told, reader);
}

void find_sources(story *told) {
    for (size_t i = 0; i < told->count; i++) {
        const trace_event *read = told->rows[i].event;
        size_t source = event_reads(read) ? source_of(told, i) : NO_ROW;
        if (source != NO_ROW && could_give(told->rows[source].event, read))
            told->rows[i].source = source;
    }
}
