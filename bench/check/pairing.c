#include "check/pairing.h"

#include <stdlib.h>

#include "base/audit.h"
#include "base/large.h"
#include "base/order.h"
#include "base/random.h"

static const call *call_at(const pairing *pairs, size_t index) {
    return &pairs->all.recorded->calls[index];
}

static method_effect effect_of(const pairing *pairs, const call *made) {
    return pairs->all.recorded->type->methods[made->method].effect;
}

/* Consecutive values get consecutive buckets, which spares most histories the cache misses. */
static uint32_t *bucket_of(const pairing *pairs, gb_value value) {
    return &pairs->buckets[(value + scramble(value >> pairs->bits)) & ((1U << pairs->bits) - 1)];
}

static uint32_t find_value(const pairing *pairs, gb_value value) {
    uint32_t at = *bucket_of(pairs, value);
    while (at && call_at(pairs, pairs->all.values[at - 1].add)->arguments[0] != value)
        at = pairs->chained[at - 1];
    return at ? at - 1 : NO_CALL;
}

static void add_value(pairing *pairs, uint32_t index) {
    const call *made = call_at(pairs, index);
    uint32_t added = (uint32_t)pairs->all.count++, same = find_value(pairs, made->arguments[0]);
    assert(!added || pairs->all.values[added - 1].add_end <= made->end);
    pairs->all.values[added] = (lifetime){made->start, made->end, NEVER, NEVER, index, NO_CALL};
    if (same != NO_CALL) {
        pairs->has_repeats = pairs->repeated[same] = pairs->repeated[added] = true;
        return;
    }
    uint32_t *bucket = bucket_of(pairs, made->arguments[0]);
    pairs->chained[added] = *bucket;
    *bucket = added + 1;
}

static void set_take(pairing *pairs, uint32_t value, uint32_t take) {
    lifetime *taken = &pairs->all.values[value];
    assert(taken->take == NO_CALL && call_at(pairs, take)->end >= taken->add_start);
    taken->take = take;
    taken->take_start = call_at(pairs, take)->start;
    taken->take_end = call_at(pairs, take)->end;
}

static bool blame(const pairing *pairs, uint32_t index, const char *aspect, const char *fault,
                  check_report *report) {
    if (report)
        check_report_say(report, "%s%s %s.", aspect,
                         history_call_text(pairs->all.recorded, call_at(pairs, index), true).text,
                         fault);
    check_report_add(report, index);
    return false;
}

static bool pair_take(pairing *pairs, uint32_t index, check_report *report) {
    const call *made = call_at(pairs, index);
    if (call_is_pending(made)) {
        index_list_add(&pairs->all.pending_takes, index);
        return true;
    }
    if (made->result == GB_NONE) {
        index_list_add(&pairs->all.empties, index);
        return !history_method_waits(pairs->all.recorded, made->method) ||
               pairs->all.recorded->reference->closed ||
               blame(pairs, index, "", "returned, though it must wait for a value", report);
    }
    uint32_t value = find_value(pairs, made->result);
    if (value == NO_CALL)
        return blame(pairs, index, "VFresh: ", "gave a value that no call added", report);
    const lifetime *taken = &pairs->all.values[value];
    if (pairs->repeated[value]) {
        index_list_add(&pairs->repeated_takes, index);
        return true;
    }
    if (taken->take == NO_CALL && made->end >= taken->add_start) {
        set_take(pairs, value, index);
        return true;
    }
    check_report_add(report, taken->add);
    if (taken->take == NO_CALL)
        return blame(pairs, index, "VFresh: ", "ended before that value was added", report);
    check_report_add(report, taken->take);
    return blame(pairs, index, "VRepet: ", "happened twice, but the value was added once", report);
}

typedef struct {
    uint64_t value, time;
    uint32_t index; /* of a value if it adds, or else of a call */
    bool adds;
} repeat_event;

/* By value, then by time: additions when they start, removals when they end. */
static repeat_event *repeat_events(const pairing *pairs, size_t *count) {
    repeat_event *events =
        allocate_large(pairs->all.count + pairs->repeated_takes.count, sizeof *events);
    for (uint32_t i = 0; i < pairs->all.count; i++) {
        const call *made = call_at(pairs, pairs->all.values[i].add);
        if (pairs->repeated[i])
            events[(*count)++] = (repeat_event){made->arguments[0], made->start, i, true};
    }
    for (size_t i = 0; i < pairs->repeated_takes.count; i++) {
        uint32_t index = pairs->repeated_takes.items[i];
        const call *made = call_at(pairs, index);
        events[(*count)++] = (repeat_event){made->result, made->end, index, false};
    }
    for (int pass = 0; pass < 2; pass++) {
        uint32_t *order = order_by(pass ? &events->value : &events->time, sizeof *events, *count);
        repeat_event *sorted = allocate_large(*count, sizeof *sorted);
        for (size_t i = 0; i < *count; i++)
            sorted[i] = events[order[i]];
        free(order);
        free(events);
        events = sorted;
    }
    return events;
}

/* Pairs as a sequential execution in that order would. False if a value runs out. */
static bool guess_repeated_pairs(pairing *pairs, check_report *report) {
    size_t count = 0, oldest = 0, newest = 0, stretch_start = 0;
    repeat_event *events = repeat_events(pairs, &count);
    uint32_t *held = allocate_large(count, sizeof *held);
    bool enough = true;
    for (size_t i = 0; i < count && enough; i++) {
        if (i && events[i].value != events[i - 1].value) {
            oldest = newest = 0;
            stretch_start = i;
        }
        if (events[i].adds) {
            stretch_start = oldest == newest ? i : stretch_start;
            held[newest++] = events[i].index;
        } else if (oldest < newest) {
            set_take(pairs, held[pairs->last_in_first_out ? --newest : oldest++], events[i].index);
        } else {
            for (const repeat_event *event = events + stretch_start; event < events + i; event++)
                check_report_add(report,
                                 event->adds ? pairs->all.values[event->index].add : event->index);
            enough =
                blame(pairs, events[i].index,
                      "VRepet: ", "happened more often than that value had been added", report);
        }
    }
    free(held);
    free(events);
    return enough;
}

static void sort_pending_takes(pairing *pairs) {
    index_list *takes = &pairs->all.pending_takes;
    uint64_t *starts = allocate(takes->count, sizeof *starts);
    for (size_t i = 0; i < takes->count; i++)
        starts[i] = call_at(pairs, takes->items[i])->start;
    uint32_t *order = order_by(starts, sizeof *starts, takes->count);
    for (size_t i = 0; i < takes->count; i++)
        order[i] = takes->items[order[i]];
    free(starts);
    free(takes->items);
    *takes = (index_list){order, takes->count, takes->count};
}

static bool pair_peek(pairing *pairs, uint32_t index, check_report *report) {
    const call *made = call_at(pairs, index);
    if (made->result == GB_NONE) {
        index_list_add(&pairs->all.empties, index);
        return true;
    }
    uint32_t value = find_value(pairs, made->result);
    if (value == NO_CALL)
        return blame(pairs, index, "VFresh: ", "gave a value that no call added", report);
    const lifetime *seen = &pairs->all.values[value];
    if (pairs->repeated[value] || (made->end >= seen->add_start && made->start <= seen->take_end)) {
        pairs->next_peek[index] = pairs->next_peek[seen->add];
        pairs->next_peek[seen->add] = index;
        return true;
    }
    check_report_add(report, seen->add);
    if (made->end < seen->add_start)
        return blame(pairs, index, "VFresh: ", "ended before that value was added", report);
    check_report_add(report, seen->take);
    return blame(pairs, index, "VRepet: ", "began after that value was removed", report);
}

static bool pair_peeks(pairing *pairs, check_report *report) {
    if (!pairs->peeks.count)
        return true;
    size_t count = pairs->all.recorded->count;
    pairs->next_peek = allocate_large(count, sizeof *pairs->next_peek);
    for (size_t i = 0; i < count; i++)
        pairs->next_peek[i] = NO_CALL;
    bool sound = true;
    for (size_t i = 0; i < pairs->peeks.count && sound; i++)
        sound = pair_peek(pairs, pairs->peeks.items[i], report);
    return sound;
}

static bool pair_calls(pairing *pairs, check_report *report) {
    const history *recorded = pairs->all.recorded;
    uint32_t *by_end = order_by(&recorded->calls->end, sizeof(call), recorded->count);
    bool sound = true;
    for (size_t i = 0; i < recorded->count && sound; i++) {
        const call *made = call_at(pairs, by_end[i]);
        bool observes = effect_of(pairs, made) == EFFECT_READS && !call_is_pending(made);
        if (observes && made->method == pairs->peek_method)
            index_list_add(&pairs->peeks, by_end[i]);
        else
            pairs->has_observers |= observes;
        if (effect_of(pairs, made) != EFFECT_ADDS)
            continue;
        if (made->result || call_is_pending(made))
            add_value(pairs, by_end[i]);
        else if (!history_may_refuse(recorded))
            sound = blame(pairs, by_end[i], "", "refused a value, which the reference never does",
                          report);
    }
    for (size_t i = 0; i < recorded->count && sound; i++)
        if (effect_of(pairs, call_at(pairs, by_end[i])) == EFFECT_TAKES)
            sound = pair_take(pairs, by_end[i], report);
    free(by_end);
    sort_pending_takes(pairs);
    return sound && pair_peeks(pairs, report) &&
           (!pairs->has_repeats || guess_repeated_pairs(pairs, report));
}

bool pairing_make(pairing *pairs, const history *recorded, size_t additions, check_report *report) {
    *pairs = (pairing){.all.recorded = recorded,
                       .peek_method = type_method_named(recorded->type, "peek"),
                       .last_in_first_out = recorded->type->monitor == MONITOR_STACK};
    while (additions >> pairs->bits)
        pairs->bits++;
    pairs->all.values = allocate_large(additions, sizeof(lifetime));
    pairs->buckets = allocate_large((size_t)1 << pairs->bits, sizeof *pairs->buckets);
    pairs->chained = allocate_large(additions, sizeof *pairs->chained);
    pairs->repeated = allocate_large(additions, sizeof *pairs->repeated);
    bool paired = pair_calls(pairs, report);
    free(pairs->buckets);
    free(pairs->chained);
    return paired;
}

void pairing_free(pairing *pairs) {
    free(pairs->repeated);
    free(pairs->peeks.items);
    free(pairs->next_peek);
    free(pairs->repeated_takes.items);
    free(pairs->all.values);
    free(pairs->all.empties.items);
    free(pairs->all.pending_takes.items);
}
