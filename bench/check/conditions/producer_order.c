/* With distinct values the pairs of an addition and a removal are given, and one pass over each
 * consumer's pairs with each producer decides. A repeated value leaves a choice of pairs, which is
 * searched. */
#include "check/conditions/producer_order.h"

#include <stdlib.h>

#include "base/large.h"
#include "base/order.h"
#include "check/index_list.h"

enum { MOST_CHOICES = 2048, MOST_ADDITIONS_SHOWN = 4 };

typedef struct {
    uint64_t threads; /* the consumer and the producer */
    uint32_t add, take;
} value_pair;

/* A removal, and the range of `adds` that have its value. */
typedef struct {
    uint32_t take, first, end;
} open_choice;

typedef struct {
    const history *recorded;
    check_budget *budget;
    index_list adds, takes; /* by value, then by start */
    uint32_t *taken_by;     /* per entry of `adds` */
    value_pair *pairs;
    size_t pair_count;
    open_choice *choices;
    size_t choice_count;
} sourcing;

static const call *call_at(const sourcing *values, uint32_t index) {
    return &values->recorded->calls[index];
}

static gb_value value_of(const sourcing *values, uint32_t index, bool adds) {
    return adds ? call_at(values, index)->arguments[0] : call_at(values, index)->result;
}

static index_list calls_by_value(const sourcing *values, const uint32_t *by_start,
                                 container_methods methods, bool adds) {
    const history *recorded = values->recorded;
    uint64_t *keys = allocate_large(recorded->count, sizeof *keys);
    index_list chosen = {0};
    for (size_t i = 0; i < recorded->count; i++) {
        const call *made = call_at(values, by_start[i]);
        int growth = call_growth(recorded, methods, made);
        if (adds ? growth > 0 : growth < 0 && !call_is_pending(made)) {
            keys[chosen.count] = value_of(values, by_start[i], adds);
            index_list_add(&chosen, by_start[i]);
        }
    }
    uint32_t *order = order_by(keys, sizeof *keys, chosen.count);
    for (size_t i = 0; i < chosen.count; i++)
        order[i] = chosen.items[order[i]];
    free(chosen.items);
    free(keys);
    return (index_list){order, chosen.count, chosen.count};
}

static void add_pair(sourcing *values, size_t slot, uint32_t take) {
    uint32_t add = values->adds.items[slot];
    values->taken_by[slot] = take;
    values->pairs[values->pair_count++] = (value_pair){
        (uint64_t)call_at(values, take)->thread << 32 | call_at(values, add)->thread, add, take};
}

static bool blame(const sourcing *values, open_choice removal, const char *fault,
                  check_report *report) {
    if (!report)
        return false;
    check_report_say(report, "%s %s.",
                     history_call_text(values->recorded, call_at(values, removal.take), true).text,
                     fault);
    check_report_add(report, removal.take);
    for (size_t i = removal.first; i < removal.end && i - removal.first < MOST_ADDITIONS_SHOWN; i++)
        check_report_add(report, values->adds.items[i]);
    return false;
}

static bool pair_with_only_addition(sourcing *values, open_choice removal, check_report *report) {
    if (removal.first == removal.end)
        return blame(values, removal, "gave a value that no call added", report);
    if (values->taken_by[removal.first] != NO_CALL) {
        check_report_add(report, values->taken_by[removal.first]);
        return blame(values, removal, "happened twice, but the value was added once", report);
    }
    if (history_precedes(values->recorded, removal.take, values->adds.items[removal.first]))
        return blame(values, removal, "ended before that value was added", report);
    add_pair(values, removal.first, removal.take);
    return true;
}

/* Leaves the removals of repeated values in `choices`. */
static bool pair_distinct_values(sourcing *values, check_report *report) {
    const index_list *adds = &values->adds;
    open_choice next = {0};
    for (size_t i = 0, repeats = 0; i < values->takes.count; i++) {
        gb_value value = value_of(values, values->takes.items[i], false);
        repeats = i && value == value_of(values, next.take, false) ? repeats + 1 : 0;
        next.take = values->takes.items[i];
        while (next.first < adds->count && value_of(values, adds->items[next.first], true) < value)
            next.first++;
        while (next.end < adds->count && value_of(values, adds->items[next.end], true) <= value)
            next.end++;
        if (next.end - next.first <= 1) {
            if (!pair_with_only_addition(values, next, report))
                return false;
        } else if (repeats == next.end - next.first) {
            return blame(values, next, "happened more often than that value was added", report);
        } else {
            values->choices[values->choice_count++] = next;
        }
    }
    return true;
}

/* One thread's calls are in the order of their timestamps, under any memory model. */
static bool is_reversed(const sourcing *values, const value_pair *first, const value_pair *second) {
    return first->threads == second->threads &&
           call_at(values, first->take)->end < call_at(values, second->take)->start &&
           call_at(values, second->add)->end < call_at(values, first->add)->start;
}

static void report_reversal(const sourcing *values, const value_pair *first,
                            const value_pair *second, check_report *report) {
    if (!report)
        return;
    check_report_say(report, "One thread made %s and then %s, but a consumer took the later first.",
                     history_call_text(values->recorded, call_at(values, second->add), false).text,
                     history_call_text(values->recorded, call_at(values, first->add), false).text);
    const uint32_t shown[] = {second->add, first->add, first->take, second->take};
    for (size_t i = 0; i < COUNT_OF(shown); i++)
        check_report_add(report, shown[i]);
}

/* The pairs by their threads, and then by when their removals start, or end. */
static uint32_t *order_pairs(const sourcing *values, bool by_end) {
    size_t count = values->pair_count;
    uint64_t *keys = allocate_large(count, sizeof *keys);
    for (size_t i = 0; i < count; i++) {
        const call *take = call_at(values, values->pairs[i].take);
        keys[i] = by_end ? take->end : take->start;
    }
    uint32_t *by_time = order_by(keys, sizeof *keys, count);
    for (size_t i = 0; i < count; i++)
        keys[i] = values->pairs[by_time[i]].threads;
    uint32_t *order = order_by(keys, sizeof *keys, count);
    for (size_t i = 0; i < count; i++)
        order[i] = by_time[order[i]];
    free(by_time);
    free(keys);
    return order;
}

static bool pairs_are_in_order(const sourcing *values, check_report *report) {
    uint32_t *by_start = order_pairs(values, false), *by_end = order_pairs(values, true);
    const value_pair *newest = NULL; /* of those that are over, the one that was added last */
    bool in_order = true;
    for (size_t i = 0, over = 0; i < values->pair_count && in_order; i++) {
        const value_pair *next = &values->pairs[by_start[i]], *old;
        if (!i || next->threads != values->pairs[by_start[i - 1]].threads) {
            newest = NULL;
            over = i;
        }
        for (; old = &values->pairs[by_end[over]],
               call_at(values, old->take)->end < call_at(values, next->take)->start;
             over++)
            if (!newest || call_at(values, old->add)->start > call_at(values, newest->add)->start)
                newest = old;
        in_order = !newest || !is_reversed(values, newest, next);
        if (!in_order)
            report_reversal(values, newest, next, report);
    }
    free(by_start);
    free(by_end);
    return in_order;
}

static bool last_pair_is_in_order(const sourcing *values) {
    const value_pair *last = &values->pairs[values->pair_count - 1];
    for (const value_pair *other = values->pairs; other < last; other++)
        if (is_reversed(values, other, last) || is_reversed(values, last, other))
            return false;
    return true;
}

/* *deepest is the last choice that was reached. */
static verdict choose_pairs(sourcing *values, size_t depth, size_t *deepest) {
    if (depth == values->choice_count)
        return VERDICT_HOLDS;
    if (!budget_has_time(values->budget))
        return VERDICT_INCONCLUSIVE;
    *deepest = depth > *deepest ? depth : *deepest;
    open_choice removal = values->choices[depth];
    verdict found = VERDICT_VIOLATED;
    for (size_t slot = removal.first; slot < removal.end && found == VERDICT_VIOLATED; slot++) {
        if (values->taken_by[slot] != NO_CALL ||
            history_precedes(values->recorded, removal.take, values->adds.items[slot]))
            continue;
        add_pair(values, slot, removal.take);
        if (last_pair_is_in_order(values))
            found = choose_pairs(values, depth + 1, deepest);
        values->pair_count--;
        values->taken_by[slot] = NO_CALL;
    }
    return found;
}

static bool names_threads(const history *recorded) {
    for (size_t i = 0; i < recorded->count; i++)
        if (recorded->calls[i].thread == NO_THREAD)
            return false;
    return true;
}

static verdict decide(sourcing *values, check_report *report) {
    if (!pair_distinct_values(values, report))
        return VERDICT_VIOLATED;
    if (!names_threads(values->recorded)) {
        check_report_say(report, "The history does not say which thread made each call.");
        return VERDICT_INCONCLUSIVE;
    }
    if (!pairs_are_in_order(values, report))
        return VERDICT_VIOLATED;
    if (values->choice_count > MOST_CHOICES) {
        check_report_say(report, "At most %d removals may be of values that were added repeatedly.",
                         MOST_CHOICES);
        return VERDICT_INCONCLUSIVE;
    }
    size_t deepest = 0;
    verdict found = choose_pairs(values, 0, &deepest);
    if (found == VERDICT_VIOLATED)
        blame(values, values->choices[deepest],
              "fits no addition of that value that keeps each producer's order", report);
    return found == VERDICT_INCONCLUSIVE ? budget_give_up(values->budget, report) : found;
}

verdict check_producer_order(const history *recorded, container_methods methods,
                             check_budget *budget, check_report *report) {
    if (!recorded->count)
        return VERDICT_HOLDS;
    sourcing values = {.recorded = recorded, .budget = budget};
    uint32_t *by_start = order_by(&recorded->calls->start, sizeof(call), recorded->count);
    values.adds = calls_by_value(&values, by_start, methods, true);
    values.takes = calls_by_value(&values, by_start, methods, false);
    free(by_start);
    values.taken_by = allocate_large(values.adds.count, sizeof *values.taken_by);
    for (size_t i = 0; i < values.adds.count; i++)
        values.taken_by[i] = NO_CALL;
    values.pairs = allocate_large(values.takes.count, sizeof *values.pairs);
    values.choices = allocate_large(values.takes.count, sizeof *values.choices);
    verdict found = decide(&values, report);
    free(values.adds.items);
    free(values.takes.items);
    free(values.taken_by);
    free(values.pairs);
    free(values.choices);
    return found;
}
