/* A counter's results fix the order of its calls: reads of n, the increment from n, reads of n + 1.
 * That order must agree with time. Counts that no increment returned go to the pending ones,
 * earliest first. */
#include <inttypes.h>
#include <stdlib.h>

#include "base/audit.h"
#include "base/large.h"
#include "base/order.h"
#include "check/monitors.h"
#include "refs/counter.h"

typedef struct {
    const history *recorded;
    uint32_t *order;
    size_t next_pending;
    uint64_t count;
    const call *latest; /* to start, of the calls that must come before the current ones */
} counting;

/* Completed calls by result, then pending increments by start, then pending reads. */
static uint64_t place_of(const history *recorded, const call *made) {
    bool increments = made->method == COUNTER_INCREMENT;
    if (call_is_pending(made))
        return increments ? UINT64_MAX - 1 : UINT64_MAX;
    return 2 * (made->result > recorded->count ? recorded->count + 1 : made->result) + increments;
}

static void sort_calls(counting *work) {
    size_t count = work->recorded->count;
    const call *calls = work->recorded->calls;
    uint32_t *by_start = order_by(&calls->start, sizeof(call), count);
    uint64_t *places = allocate_large(count, sizeof *places);
    for (size_t i = 0; i < count; i++) {
        places[i] = place_of(work->recorded, &calls[by_start[i]]);
        work->next_pending += !call_is_pending(&calls[i]);
    }
    work->order = order_by(places, sizeof *places, count);
    for (size_t i = 0; i < count; i++)
        work->order[i] = by_start[work->order[i]];
    free(by_start);
    free(places);
}

static const call *call_in_order(const counting *work, size_t position) {
    return &work->recorded->calls[work->order[position]];
}

static void note_start(const call **latest, const call *made) {
    if (!*latest || made->start > (*latest)->start)
        *latest = made;
}

static verdict blame(const counting *work, const call *made, const call *other,
                     check_report *report) {
    check_report_add(report, (size_t)(made - work->recorded->calls));
    if (other)
        check_report_add(report, (size_t)(other - work->recorded->calls));
    return VERDICT_VIOLATED;
}

static bool count_up_to(counting *work, uint64_t wanted) {
    for (; work->count < wanted; work->count++) {
        if (work->next_pending == work->recorded->count ||
            call_in_order(work, work->next_pending)->method != COUNTER_INCREMENT)
            return false;
        note_start(&work->latest, call_in_order(work, work->next_pending++));
    }
    return true;
}

static verdict follow_order(counting *work, check_report *report) {
    const history *recorded = work->recorded;
    const call *previous = NULL;
    for (size_t i = 0, completed = work->next_pending; i < completed; i++) {
        const call *made = call_in_order(work, i);
        /* Calls in one place are by rising start, so the last of them is the latest. */
        if (previous && place_of(recorded, previous) != place_of(recorded, made))
            note_start(&work->latest, previous);
        if (made->result < work->count) {
            check_report_say(report, "Two increments returned %" PRIu64 ".", made->result);
            return blame(work, made, previous, report);
        }
        if (!count_up_to(work, made->result)) {
            check_report_say(report, "%s, but no increment is left to count from %" PRIu64 ".",
                             history_call_text(recorded, made, true).text, work->count);
            return blame(work, made, previous, report);
        }
        if (work->latest && made->end < work->latest->start) {
            check_report_say(
                report, "%s must come after %s, but it ended before that began.",
                history_call_text(recorded, made, true).text,
                history_call_text(recorded, work->latest, !call_is_pending(work->latest)).text);
            return blame(work, made, work->latest, report);
        }
        assert(made->result == work->count);
        work->count += made->method == COUNTER_INCREMENT;
        previous = made;
    }
    return VERDICT_HOLDS;
}

verdict monitor_counter(const history *recorded, check_report *report) {
    counting work = {.recorded = recorded};
    sort_calls(&work);
    verdict found = follow_order(&work, report);
    free(work.order);
    return found;
}
