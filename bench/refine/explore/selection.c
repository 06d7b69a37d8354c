#include "refine/explore/selection.h"

#include <stdlib.h>

#include "base/memory.h"
#include "explore/runtime/arena.h"

enum { MOST_STEPS_ALONE = 40, LONGEST_CROSS_CHECKED_TRACE = 8000 };

static bool is_shared(const trace_event *event, bool only_writes) {
    for (size_t i = 0; i < trace.count && trace.count <= LONGEST_CROSS_CHECKED_TRACE; i++) {
        const trace_event *other = &trace.events[i];
        if (other->concurrent && other->thread != event->thread &&
            (!only_writes || event_writes(other)) &&
            event_overlaps(other, event->address, event->size))
            return true;
    }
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
    if (event->idle || event->kind == EVENT_HOOK || event->kind == EVENT_GAP ||
        (event->kind <= EVENT_RETURN && event->call == UNLISTED_CALL) || is_unused_wake_up(event) ||
        (event->kind == EVENT_STEP && event->op.kind == OP_NOTHING && !event->pending))
        return false;
    if (event->kind == EVENT_READ)
        return is_shared(event, true);
    return event->kind != EVENT_WRITE || !is_on_own_stack(event) || is_shared(event, false);
}

static bool conflicts(const trace_event *event, const finding *found) {
    if (found->kind == FINDING_RACE)
        return event->thread == found->other_thread &&
               event_overlaps(event, found->address, found->size) &&
               (found->write || event_writes(event)) &&
               !(found->atomic && event->kind == EVENT_STEP);
    if (found->kind == FINDING_USE_AFTER_FREE || found->kind == FINDING_BAD_FREE)
        return event->kind == EVENT_FREE && event_overlaps(event, found->address, 1);
    return found->kind == FINDING_LEAK && event->kind == EVENT_ALLOCATE &&
           event->address == found->address;
}

static void add(selection *to, const trace_event *event) {
    to->events = reserve(to->events, &to->capacity, to->count + 1, sizeof *to->events);
    to->events[to->count++] = event;
}

static void flush(selection *held, selection *to) {
    for (size_t i = 0; i < held->count; i++)
        add(to, held->events[i]);
    held->count = 0;
}

/* Where the steps of a failure that happened alone begin; past the end if there was none. */
static size_t start_of_lone_failure(const finding *found) {
    size_t start = trace.count;
    if (found->kind == FINDING_WRONG_RESULT || found->kind == FINDING_LEAK)
        return start;
    while (start && trace.count - start < MOST_STEPS_ALONE && !trace.events[start - 1].concurrent &&
           trace.events[start - 1].kind != EVENT_RETURN)
        start--;
    return start;
}

selection select_events(const finding *found) {
    selection shown = {0}, held[MAX_EXPLORED_THREADS] = {0};
    bool starting[MAX_EXPLORED_THREADS] = {true, true, true, true};
    if (found->kind == FINDING_RACE && trace.count)
        shown.culprit = &trace.events[trace.count - 1];
    for (size_t i = 0; i < trace.count; i++)
        if (conflicts(&trace.events[i], found))
            shown.counterpart = &trace.events[i];

    /* Nobody can see what a call does before its first step, so that is shown just before the step.
     */
    size_t lone_failure = start_of_lone_failure(found);
    for (size_t i = 0; i < trace.count; i++) {
        const trace_event *event = &trace.events[i];
        bool is_step = event->kind == EVENT_STEP && event->op.kind != OP_FENCE;
        if (event == shown.culprit)
            flush(&held[found->other_thread], &shown);
        starting[event->thread] =
            event->concurrent && !is_step && (starting[event->thread] || event->kind == EVENT_CALL);
        if (!starting[event->thread])
            flush(&held[event->thread], &shown);
        bool in_view = event->concurrent || event->kind == EVENT_RETURN || i >= lone_failure;
        if (event == shown.culprit || event == shown.counterpart ||
            (in_view && is_worth_showing(event)))
            add(starting[event->thread] ? &held[event->thread] : &shown, event);
    }
    flush(&held[found->thread], &shown);
    for (unsigned thread = 0; thread < MAX_EXPLORED_THREADS; thread++)
        free(held[thread].events);
    return shown;
}
