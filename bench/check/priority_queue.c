/* A value can be removed or seen only at a moment when no larger one is held, and smaller ones
 * never matter to it. So the values are placed from the largest down, each held for as short a time
 * as those before it allow: added as late, and removed as early, as can be. Each such choice leaves
 * the most free moments to the rest. The idea is that of Lee and Mathur's fastlin. */
#include <stdlib.h>

#include "base/audit.h"
#include "base/large.h"
#include "base/order.h"
#include "check/lifetimes.h"

enum { MOST_SHOWN = 8 };

/* Moments are the distinct timestamps, numbered from 1. The first and the last stay free. */
typedef struct {
    const lifetimes *all;
    const uint32_t *next_peek;
    uint32_t *moments; /* each call's start and end; a pending call ends at `never` */
    uint32_t never;
    uint32_t *later, *earlier; /* two union-find forests that lead to the nearest free moment */
    uint32_t *holder;          /* the largest value that is held at each moment */
} timetable;

static uint32_t start_of(const timetable *times, uint32_t index) {
    return times->moments[2 * (size_t)index];
}

static uint32_t end_of(const timetable *times, uint32_t index) {
    return times->moments[2 * (size_t)index + 1];
}

static void number_moments(timetable *times) {
    const history *recorded = times->all->recorded;
    size_t count = 2 * recorded->count;
    uint64_t *stamps = allocate_large(count, sizeof *stamps), last = 0;
    for (size_t i = 0; i < recorded->count; i++) {
        stamps[2 * i] = recorded->calls[i].start;
        stamps[2 * i + 1] = recorded->calls[i].end;
    }
    uint32_t *order = order_by(stamps, sizeof *stamps, count), moment = 1;
    times->moments = allocate_large(count, sizeof *times->moments);
    for (size_t i = 0; i < count; i++) {
        moment += stamps[order[i]] != last;
        last = stamps[order[i]];
        times->moments[order[i]] = moment;
    }
    times->never = moment + (last != NEVER);
    free(order);
    free(stamps);
}

static uint32_t nearest_free(uint32_t *forest, uint32_t moment) {
    while (forest[moment] != moment)
        moment = forest[moment] = forest[forest[moment]];
    return moment;
}

static void hold_between(timetable *times, uint32_t value, uint32_t added, uint32_t removed) {
    assert(added && removed <= times->never);
    for (uint32_t at = added + 1;
         at < removed && (at = nearest_free(times->later, at)) < removed;) {
        times->holder[at] = value;
        times->later[at] = at + 1;
        times->earlier[at] = at - 1;
    }
}

static void blame(const timetable *times, uint32_t index, uint32_t from, check_report *report) {
    const lifetimes *all = times->all;
    const call *made = &all->recorded->calls[index];
    index_list held = {0};
    for (uint32_t at = from; at <= end_of(times, index) && held.count < MOST_SHOWN; at++)
        if (!held.count || held.items[held.count - 1] != times->holder[at])
            index_list_add(&held, times->holder[at]);
    check_report_add(report, index);
    lifetimes_report_values(all, &held, report);
    if (made->result == GB_NONE)
        lifetimes_say_false_empty(all, &held, report);
    else if (report)
        check_report_say(report,
                         "Priority: whenever %s could take effect, a larger value was held.",
                         history_call_text(all->recorded, made, true).text);
    free(held.items);
}

/* Moves *moment on to the first free one within the call; false if there is none. */
static bool place(timetable *times, uint32_t index, uint32_t *moment, check_report *report) {
    uint32_t from = start_of(times, index) > *moment ? start_of(times, index) : *moment;
    *moment = nearest_free(times->later, from);
    assert(*moment >= from && times->earlier[*moment] == *moment); /* free in both forests */
    if (*moment > end_of(times, index))
        blame(times, index, from, report);
    return *moment <= end_of(times, index);
}

static uint32_t next_peek(const timetable *times, uint32_t index) {
    return times->next_peek ? times->next_peek[index] : NO_CALL;
}

/* A leftover goes at `leftovers_go`, or as soon after it as it can. */
static bool place_value(timetable *times, uint32_t value, uint32_t leftovers_go,
                        check_report *report) {
    const lifetime *own = &times->all->values[value];
    uint32_t added = end_of(times, own->add), removed = start_of(times, own->add);
    bool fits = true;
    for (uint32_t peek = own->add; fits && (peek = next_peek(times, peek)) != NO_CALL;) {
        uint32_t first = start_of(times, own->add);
        fits = place(times, peek, &first, report);
        uint32_t last = nearest_free(times->earlier, end_of(times, peek));
        added = last < added ? last : added;
        removed = first > removed ? first : removed;
    }
    if (fits && own->take != NO_CALL)
        fits = place(times, own->take, &removed, report);
    else if (fits)
        removed = nearest_free(times->later, leftovers_go > removed ? leftovers_go : removed);
    if (fits)
        hold_between(times, value, added, removed);
    else
        check_report_add(report, own->add);
    return fits;
}

static bool place_all(timetable *times, const uint32_t *by_size, uint32_t leftovers_go,
                      check_report *report) {
    for (uint32_t moment = 0; moment <= times->never; moment++)
        times->later[moment] = times->earlier[moment] = moment;
    for (size_t i = times->all->count; i-- > 0;)
        if (!place_value(times, by_size[i], leftovers_go, report))
            return false;
    for (size_t i = 0; i < times->all->empties.count; i++)
        if (!place(times, times->all->empties.items[i], &(uint32_t){0}, report))
            return false;
    return true;
}

verdict monitor_priority_queue(const lifetimes *all, const uint32_t *next_peek,
                               check_report *report) {
    timetable times = {.all = all, .next_peek = next_peek};
    number_moments(&times);
    times.later = allocate_large((size_t)times.never + 1, sizeof *times.later);
    times.earlier = allocate_large((size_t)times.never + 1, sizeof *times.earlier);
    times.holder = allocate_large((size_t)times.never + 1, sizeof *times.holder);
    uint64_t *sizes = allocate_large(all->count, sizeof *sizes);
    for (size_t i = 0; i < all->count; i++)
        sizes[i] = all->recorded->calls[all->values[i].add].arguments[0];
    uint32_t *by_size = order_by(sizes, sizeof *sizes, all->count);
    free(sizes);

    /* Pending removals do at least nothing, and at most remove every leftover. */
    bool pending = all->pending_takes.count;
    verdict found = VERDICT_HOLDS;
    if (!place_all(&times, by_size, times.never, pending ? NULL : report))
        found = pending && place_all(&times, by_size, start_of(&times, all->pending_takes.items[0]),
                                     report)
                    ? VERDICT_INCONCLUSIVE
                    : VERDICT_VIOLATED;
    free(by_size);
    free(times.moments);
    free(times.later);
    free(times.earlier);
    free(times.holder);
    return found;
}
