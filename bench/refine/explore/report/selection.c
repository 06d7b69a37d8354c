/* Which events of the trace become rows, and in what order. */
#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"
#include "explore/runtime/arena.h"
#include "refine/explore/report/story.h"

typedef struct {
    uintptr_t start, end;
    unsigned thread, writes;
} span;

/* What the last trace's threads touched while they ran together, each span once. */
static span *spans;
static size_t span_count;

static int by_bytes(const void *left, const void *right) {
    return memcmp(left, right, sizeof(span));
}

static void collect_spans(void) {
    size_t count = span_count = 0;
    spans = reallocate(spans, trace.count + 1, sizeof *spans);
    for (const trace_event *event = trace.events; event < trace.events + trace.count; event++)
        if (event->concurrent && event_touches_memory(event))
            spans[count++] =
                (span){(uintptr_t)event->address, (uintptr_t)event->address + event->size,
                       event->thread, event_writes(event)};
    qsort(spans, count, sizeof *spans, by_bytes);
    for (size_t i = 0; i < count; i++)
        if (!span_count || by_bytes(&spans[i], &spans[span_count - 1]))
            spans[span_count++] = spans[i];
}

bool event_is_shared(const trace_event *event, bool only_writes) {
    uintptr_t start = (uintptr_t)event->address, end = start + event->size;
    for (const span *other = spans; other < spans + span_count; other++)
        if (start < other->end && other->start < end && other->thread != event->thread &&
            (other->writes || !only_writes))
            return true;
    return false;
}

static bool is_on_own_stack(const trace_event *event) {
    return arena_thread_at(event->address) == (int)event->thread &&
           (const char *)event->address < arena_thread_locals(event->thread);
}

/* The step at which a wait on a condition variable could have woken spuriously, but did not. */
static bool is_unused_wake_up(const trace_event *event) {
    return event->kind == EVENT_STEP && event->op.label && event->op.weak && event->op.wrote;
}

static bool is_worth_showing(const trace_event *event) {
    if (is_unused_wake_up(event) ||
        (event->kind == EVENT_STEP && event->op.kind == OP_NOTHING && !event->pending))
        return false;
    if (event->kind == EVENT_READ)
        return event_is_shared(event, true);
    return event->kind != EVENT_WRITE || !is_on_own_stack(event) || event_is_shared(event, false);
}

/* An access that tolerates races is traced as an atomic step, and may yet race with a real one. */
static bool conflicts(const trace_event *event, const finding *found, bool steps_too) {
    if (found->kind == FINDING_RACE)
        return event->thread == found->other_thread &&
               event_overlaps(event, found->address, found->size) &&
               (found->write || event_writes(event)) &&
               (steps_too || !found->atomic || event->kind != EVENT_STEP);
    return (found->kind == FINDING_USE_AFTER_FREE || found->kind == FINDING_BAD_FREE) &&
           event->kind == EVENT_FREE && event_overlaps(event, found->address, 1);
}

static bool is_culprit(const trace_event *event, const finding *found) {
    if (found->kind == FINDING_LEAK)
        return event->kind == EVENT_ALLOCATE && event->address == found->address;
    if (event->thread != found->thread || event->pc != found->pc)
        return false;
    if (found->kind == FINDING_TIMED_OUT)
        return event->kind == EVENT_STEP && event->op.expired;
    bool is_traced_first = found->kind == FINDING_RACE || found->kind == FINDING_LOCK_MISUSE;
    return event->pending || (is_traced_first && event == &trace.events[trace.count - 1]);
}

typedef struct {
    const trace_event **events;
    size_t count, capacity;
} event_list;

static void add(event_list *to, const trace_event *event) {
    APPEND(to, events, event);
}

static void flush(event_list *held, event_list *to) {
    for (size_t i = 0; i < held->count; i++)
        add(to, held->events[i]);
    held->count = 0;
}

/* Nobody can see what a call does before its first step, so that is shown just before the step. */
static event_list events_in_order(const finding *found, const trace_event *culprit,
                                  const trace_event *counterpart) {
    event_list shown = {0}, held[MAX_EXPLORED_THREADS] = {0};
    bool stepped[MAX_EXPLORED_THREADS] = {0};
    for (const trace_event *event = trace.events; event < trace.events + trace.count; event++) {
        unsigned thread = event->thread;
        bool is_step = event->kind == EVENT_STEP && event->op.kind != OP_FENCE;
        if (event == culprit && counterpart && held[counterpart->thread].count &&
            held[counterpart->thread].events[0] <= counterpart)
            flush(&held[counterpart->thread], &shown);
        if (event->kind == EVENT_CALL || event->kind == EVENT_HOOK)
            stepped[thread] = false;
        stepped[thread] |= is_step || event->kind == EVENT_GAP || event->kind == EVENT_RETURN;
        for (unsigned other = 0; other < MAX_EXPLORED_THREADS; other++)
            if (!event->concurrent || (other == thread && stepped[thread]))
                flush(&held[other], &shown);
        if (event == culprit || event == counterpart || is_worth_showing(event))
            add(event->concurrent && !stepped[thread] ? &held[thread] : &shown, event);
    }
    flush(&held[found->thread], &shown);
    for (unsigned thread = 0; thread < MAX_EXPLORED_THREADS; thread++)
        free(held[thread].events);
    return shown;
}

static bool hook_does_nothing(const event_list *shown, size_t index) {
    const trace_event *hook = shown->events[index];
    if (text_equal(hook->hook, "new thread"))
        return false;
    for (size_t i = index + 1; i < shown->count; i++)
        if (shown->events[i]->thread == hook->thread)
            return shown->events[i]->kind <= EVENT_HOOK;
    return true;
}

static void add_row(story *told, const trace_event *event, size_t open[MAX_EXPLORED_THREADS]) {
    size_t index = told->count++, *opener = &open[event->thread];
    told->rows = reserve(told->rows, &told->capacity, told->count, sizeof *told->rows);
    row *added = &told->rows[index];
    *added = (row){.event = event, .source = NO_ROW, .last = index};
    if (event->kind == EVENT_GAP && event->skipped.calls)
        *opener = NO_ROW;
    else if (row_opens(added))
        *opener = index;
    if ((added->opener = *opener) != NO_ROW) {
        told->rows[*opener].interrupted |= told->rows[*opener].last + 1 < index;
        told->rows[*opener].last = index;
    }
    if (event->kind == EVENT_RETURN)
        *opener = NO_ROW;
    if (event->kind >= EVENT_STEP)
        place_finder_learn(&told->places, event);
}

static const trace_event *ending_of(story *told, const event_list *shown) {
    const finding *found = &told->failed->found;
    told->ending =
        (trace_event){.kind = EVENT_STEP,
                      .op.kind = OP_NOTHING,
                      .thread = found->thread,
                      .concurrent = shown->count && shown->events[shown->count - 1]->concurrent,
                      .pc = found->pc,
                      .stack = trace.failed_in};
    return &told->ending;
}

void select_rows(story *told) {
    const finding *found = &told->failed->found;
    const trace_event *culprit = NULL, *counterpart = NULL, *step = NULL;
    for (const trace_event *event = trace.events; event < trace.events + trace.count; event++) {
        culprit = is_culprit(event, found) ? event : culprit;
        counterpart = conflicts(event, found, false) ? event : counterpart;
        step = conflicts(event, found, true) ? event : step;
    }
    counterpart = counterpart ? counterpart : step;
    collect_spans();
    event_list shown = events_in_order(found, culprit, counterpart);
    if (!culprit && found->kind != FINDING_WRONG_RESULT)
        add(&shown, culprit = ending_of(told, &shown));

    size_t open[MAX_EXPLORED_THREADS];
    for (unsigned thread = 0; thread < MAX_EXPLORED_THREADS; thread++)
        open[thread] = NO_ROW;
    told->culprit = told->counterpart = NO_ROW;
    for (size_t i = 0; i < shown.count; i++) {
        const trace_event *event = shown.events[i];
        told->culprit = event == culprit ? told->count : told->culprit;
        told->counterpart = event == counterpart ? told->count : told->counterpart;
        if (event->kind != EVENT_HOOK || !hook_does_nothing(&shown, i))
            add_row(told, event, open);
    }
    for (unsigned thread = 0; thread < MAX_EXPLORED_THREADS; thread++)
        if (open[thread] != NO_ROW && told->rows[open[thread]].event->kind == EVENT_CALL)
            told->rows[open[thread]].interrupted = true;
    free(shown.events);
}
