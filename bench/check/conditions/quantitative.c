/* What Sergey et al. require of a counting network: distinct results (R1) and quiescent consistency
 * (R2), which `quiescent` checks together, and bounded disorder (R3). If one increment precedes
 * another, res1 < res2 + 2N, where N other increments overlap both. */
#include <stdlib.h>

#include "base/memory.h"
#include "check/conditions/common.h"
#include "refs/counter.h"

enum { OVERLAPS_SHOWN = 8 };
#define NO_CALL UINT32_MAX

static bool is_increment(const history *recorded, size_t index) {
    return recorded->calls[index].method == COUNTER_INCREMENT;
}

static bool exceeds_bound(gb_value first, gb_value second, size_t overlapping) {
    return first >= second && (first - second) / 2 >= overlapping;
}

/* Counts the increments that overlap both; `report`, if given, gets the first few. */
static size_t overlapping_both(const history *recorded, size_t first, size_t second,
                               check_report *report) {
    size_t count = 0;
    for (size_t i = 0; i < recorded->count; i++)
        if (is_increment(recorded, i) && !history_precedes(recorded, i, second) &&
            !history_precedes(recorded, first, i) && count++ < OVERLAPS_SHOWN)
            check_report_add(report, i);
    return count;
}

static verdict report_disorder(const history *recorded, size_t first, size_t second,
                               check_report *report) {
    if (!report)
        return VERDICT_VIOLATED;
    check_report_add(report, first);
    check_report_add(report, second);
    size_t overlapping = overlapping_both(recorded, first, second, report);
    check_report_say(report,
                     "%s came before %s, and N = %zu other calls overlap both. That breaks the "
                     "bound res1 < res2 + 2N.",
                     history_call_text(recorded, &recorded->calls[first], true).text,
                     history_call_text(recorded, &recorded->calls[second], true).text, overlapping);
    return VERDICT_VIOLATED;
}

static verdict check_every_pair(const history *recorded, check_report *report) {
    const call *calls = recorded->calls;
    for (size_t second = 0; second < recorded->count; second++) {
        if (!is_increment(recorded, second) || call_is_pending(&calls[second]))
            continue;
        for (size_t first = 0; first < recorded->count; first++)
            if (is_increment(recorded, first) && history_precedes(recorded, first, second) &&
                calls[first].result >= calls[second].result &&
                exceeds_bound(calls[first].result, calls[second].result,
                              overlapping_both(recorded, first, second, NULL)))
                return report_disorder(recorded, first, second, report);
    }
    return VERDICT_HOLDS;
}

/* The increments that have started, oldest first. Those that have ended are unlinked when met. */
typedef struct {
    const history *recorded;
    struct started_call {
        uint32_t next;
        uint32_t highest_before; /* of the increments that precede it */
    } * calls;
    uint32_t oldest, newest;
    uint32_t highest; /* of the increments that have returned */
} started_list;

static void append_started(started_list *list, uint32_t index, uint32_t highest_before) {
    list->calls[index] = (struct started_call){NO_CALL, highest_before};
    *(list->oldest == NO_CALL ? &list->oldest : &list->calls[list->newest].next) = index;
    list->newest = index;
}

/* A call that precedes the k-th oldest call in progress shares at most the k - 1 older ones with
 * `second`, the newest. So only the highest result before each needs testing. */
static uint32_t too_far_ahead_of(const history *recorded, started_list *list, uint32_t second) {
    const call *calls = recorded->calls;
    uint32_t highest = list->calls[second].highest_before;
    if (highest == NO_CALL || call_is_pending(&calls[second]))
        return NO_CALL;
    size_t older = 0;
    for (uint32_t *link = &list->oldest;
         *link != NO_CALL && exceeds_bound(calls[highest].result, calls[second].result, older);) {
        struct started_call *entry = &list->calls[*link];
        if (calls[*link].end < calls[second].start) {
            *link = entry->next;
            continue;
        }
        if (entry->highest_before != NO_CALL &&
            exceeds_bound(calls[entry->highest_before].result, calls[second].result, older))
            return entry->highest_before;
        older++;
        link = &entry->next;
    }
    return NO_CALL;
}

static bool keeps_bound(void *context, uint32_t second, check_report *report) {
    started_list *list = context;
    if (!is_increment(list->recorded, second))
        return true;
    append_started(list, second, list->highest);
    uint32_t first = too_far_ahead_of(list->recorded, list, second);
    if (first != NO_CALL)
        report_disorder(list->recorded, first, second, report);
    return first == NO_CALL;
}

static bool note_result(void *context, uint32_t ended, check_report *report) {
    (void)report;
    started_list *list = context;
    const call *calls = list->recorded->calls;
    if (is_increment(list->recorded, ended) &&
        (list->highest == NO_CALL || calls[ended].result > calls[list->highest].result))
        list->highest = ended;
    return true;
}

static verdict check_by_sweep(const history *recorded, check_budget *budget, check_report *report) {
    started_list list = {recorded, allocate(recorded->count, sizeof *list.calls), NO_CALL, NO_CALL,
                         NO_CALL};
    verdict found = sweep_calls(recorded, keeps_bound, note_result, &list, budget, report);
    free(list.calls);
    return found;
}

static verdict check(const history *recorded, const claim *claimed, const check_limits *limits,
                     check_report *report) {
    check_budget budget = budget_start(limits);
    verdict found = recorded->predecessors ? check_every_pair(recorded, report)
                                           : check_by_sweep(recorded, &budget, report);
    check_limits rest = budget_share(&budget, 1);
    return found == VERDICT_HOLDS ? check_quiescent(recorded, claimed->methods, &rest, report)
                                  : found;
}

static bool applies(const object_type *type, unsigned methods, failure *why) {
    (void)type;
    return methods >> COUNTER_INCREMENT & 1 ||
           fail_with(why, "the condition 'quantitative' is about increment");
}

static condition quantitative = {
    .name = "quantitative",
    .summary = "quiescent, and two increments in order have res1 < res2 + 2N if N overlap both",
    .is_a_types_own = true,
    .applies = applies,
    .check = check,
};
REGISTER_CONDITION(quantitative);
