#include "check/conditions/common.h"

#include <math.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/order.h"

enum { STEPS_BETWEEN_LOOKS = 1024, OVERLAPS_SHOWN = 7 };

bool *overlapping_calls(const history *recorded) {
    const call *calls = recorded->calls;
    size_t count = recorded->count;
    bool *overlaps = allocate(count, sizeof *overlaps);
    if (recorded->predecessors || !count) {
        for (size_t i = 0; i < count; i++)
            for (size_t j = 0; j < i; j++)
                if (!history_precedes(recorded, i, j) && !history_precedes(recorded, j, i))
                    overlaps[i] = overlaps[j] = true;
        return overlaps;
    }
    uint32_t *by_start = order_by(&calls->start, sizeof(call), count);
    uint32_t ends_last = by_start[0];
    for (size_t i = 1; i < count; i++) {
        uint32_t next = by_start[i];
        if (calls[next].start <= calls[ends_last].end)
            overlaps[next] = overlaps[ends_last] = true;
        ends_last = calls[next].end > calls[ends_last].end ? next : ends_last;
    }
    free(by_start);
    return overlaps;
}

check_limits budget_share(const check_budget *budget, double fraction) {
    check_limits share = budget->limits;
    if (budget->deadline > 0)
        share.seconds = fmax((budget->deadline - now_seconds()) * fraction, 1e-6);
    return share;
}

bool budget_allows_step(check_budget *budget, size_t *steps, size_t bytes) {
    if (budget_is_spent(budget))
        return false;
    return ++*steps % STEPS_BETWEEN_LOOKS ||
           (budget_has_time(budget) && budget_has_memory(budget, bytes));
}

bool condition_needs_one_copy(const char *name, const object_type *type, failure *why) {
    return !type->replicated ||
           fail_with(why, "the condition '%s' is not for replicated types such as %s", name,
                     type->name);
}

verdict sweep_calls(const history *recorded, sweep_step *on_start, sweep_step *on_return,
                    void *context, check_budget *budget, check_report *report) {
    const call *calls = recorded->calls;
    size_t count = recorded->count, started = 0, ended = 0, steps = 0;
    if (!count)
        return VERDICT_HOLDS;
    uint32_t *by_start = order_by(&calls->start, sizeof(call), count);
    uint32_t *by_end = order_by(&calls->end, sizeof(call), count);
    verdict found = VERDICT_HOLDS;
    while (found == VERDICT_HOLDS && ended < count && !call_is_pending(&calls[by_end[ended]])) {
        bool starts = started < count && calls[by_start[started]].start <= calls[by_end[ended]].end;
        if (starts ? !on_start(context, by_start[started++], report)
                   : !on_return(context, by_end[ended++], report))
            found = VERDICT_VIOLATED;
        else if (!budget_allows_step(budget, &steps, 0))
            found = budget_give_up(budget, report);
    }
    free(by_start);
    free(by_end);
    return found;
}

void report_call_and_overlaps(const history *recorded, size_t index, check_report *report) {
    unsigned shown = 0;
    for (size_t i = 0; report && i < recorded->count; i++)
        if (i == index || (!history_precedes(recorded, i, index) &&
                           !history_precedes(recorded, index, i) && shown++ < OVERLAPS_SHOWN))
            check_report_add(report, i);
}
