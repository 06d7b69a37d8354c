/* A peek shows that its value was held at some instant of the call, which widens the time in which
 * it surely was. What remains is to order the values, in the manner of Lee and Mathur. */
#include "check/peeks.h"

#include <stdlib.h>
#include <string.h>

#include "base/audit.h"
#include "base/memory.h"
#include "base/order.h"
#include "base/reduce.h"

typedef struct {
    lifetimes part;
    const uint32_t *next_peek;
    peeked_order *order;
    check_budget *budget;
} peeking;

static lifetime *widened_by_peeks(lifetimes *all, const uint32_t *next_peek) {
    for (lifetime *value = all->values; value < all->values + all->count; value++) {
        for (uint32_t at = next_peek[value->add]; at != NO_CALL; at = next_peek[at]) {
            const call *peek = &all->recorded->calls[at];
            value->add_end = peek->end < value->add_end ? peek->end : value->add_end;
            value->take_start = peek->start > value->take_start ? peek->start : value->take_start;
        }
    }
    uint32_t *order = order_by(&all->values->add_end, sizeof(lifetime), all->count);
    lifetime *sorted = allocate(all->count, sizeof *sorted);
    for (size_t i = 0; i < all->count; i++)
        sorted[i] = all->values[order[i]];
    free(order);
    return sorted;
}

static verdict decide(const peeking *work, const lifetimes *part) {
    index_list chain = {0};
    bool false_empty = lifetimes_find_false_empty(part, &chain) != NO_CALL;
    free(chain.items);
    if (false_empty)
        return VERDICT_VIOLATED;
    return part->count ? work->order(part, work->next_peek, work->budget) : VERDICT_HOLDS;
}

static size_t count_values(const void *context) {
    return ((const peeking *)context)->part.count;
}

static bool has_time(const void *context) {
    return budget_has_time(((const peeking *)context)->budget);
}

static bool drop_values(void *context, size_t first, size_t end) {
    peeking *work = context;
    lifetimes *part = &work->part, rest = *part;
    rest.count -= end - first;
    rest.values =
        memcpy(allocate(rest.count, sizeof(lifetime)), part->values, first * sizeof(lifetime));
    memcpy(rest.values + first, part->values + end, (part->count - end) * sizeof(lifetime));
    bool conflicts = decide(work, &rest) == VERDICT_VIOLATED;
    free(conflicts ? part->values : rest.values);
    if (conflicts)
        *part = rest;
    return conflicts;
}

static void explain(peeking *work, check_report *report) {
    const lifetimes *part = &work->part;
    index_list blamed = {0};
    uint32_t empty = lifetimes_find_false_empty(part, &blamed);
    if (empty != NO_CALL) {
        check_report_add(report, empty);
        lifetimes_say_false_empty(part, &blamed, report);
    } else {
        work->part.empties.count = 0;
        reduce_sequence(&(reducible){count_values, drop_values, NULL, has_time, work});
        while (blamed.count < part->count)
            index_list_add(&blamed, blamed.count);
        check_report_say(report, "%s: no order of these %zu values agrees with what peek saw.",
                         work->order == peeked_stack_order ? "LIFO" : "VOrd", part->count);
    }
    lifetimes_report_values(part, &blamed, report);
    for (size_t i = 0; i < blamed.count; i++)
        for (uint32_t at = part->values[blamed.items[i]].add;
             (at = work->next_peek[at]) != NO_CALL;)
            check_report_add(report, at);
    free(blamed.items);
}

static void drop_leftovers(lifetimes *part) {
    size_t kept = 0;
    for (size_t i = 0; i < part->count; i++)
        if (part->values[i].take != NO_CALL)
            part->values[kept++] = part->values[i];
    part->count = kept;
}

verdict monitor_peeks(lifetimes *all, const uint32_t *next_peek, bool last_in_first_out,
                      check_budget *budget, check_report *report) {
    if (!all->count)
        return VERDICT_HOLDS;
    if (!last_in_first_out)
        lifetimes_hand_out_pending_takes(all);
    peeking work = {*all, next_peek, last_in_first_out ? peeked_stack_order : peeked_queue_order,
                    budget};
    work.part.values = widened_by_peeks(all, next_peek);
    audit(lifetimes_are_in_order(&work.part));
    verdict found = decide(&work, &work.part);
    if (found == VERDICT_VIOLATED && all->pending_takes.count) {
        /* Those removals might have taken other leftovers, so no leftover can be blamed. */
        drop_leftovers(&work.part);
        if (decide(&work, &work.part) != VERDICT_VIOLATED)
            found = VERDICT_INCONCLUSIVE;
    }
    if (found == VERDICT_VIOLATED && report)
        explain(&work, report);
    free(work.part.values);
    return found;
}
