/* A counter's results fix the order of its calls: reads of n, the increment from n, reads of n + 1.
 * That order must agree with time. Counts that no increment returned go to the pending ones,
 * earliest first. */
#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>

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

static void sort_calls(counting *run) {
    size_t count = run->recorded->count;
    const call *calls = run->recorded->calls;
    uint32_t *by_start = order_by(&calls->start, sizeof(call), count);
    uint64_t *places = allocate_large(count, sizeof *places);
    for (size_t i = 0; i < count; i++) {
        places[i] = place_of(run->recorded, &calls[by_start[i]]);
        run->next_pending += !call_is_pending(&calls[i]);
    }
    run->order = order_by(places, sizeof *places, count);
    for (size_t i = 0; i < count; i++)
        run->order[i] = by_start[run->order[i]];
    free(by_start);
    free(places);
}

static const call *call_in_order(const counting *run, size_t position) {
    return &run->recorded->calls[run->order[position]];
}

static void note_start(const call **latest, const call *made) {
    if (!*latest || made->start > (*latest)->start)
        *latest = made;
}

static verdict blame(const counting *run, const call *made, const call *other,
                     check_report *report) {
    check_report_add(report, (size_t)(made - run->recorded->calls));
    if (other)
        check_report_add(report, (size_t)(other - run->recorded->calls));
    return VERDICT_VIOLATED;
}

static bool count_up_to(counting *run, uint64_t wanted) {
    for (; run->count < wanted; run->count++) {
        if (run->next_pending == run->recorded->count ||
            call_in_order(run, run->next_pending)->method != COUNTER_INCREMENT)
            return false;
        note_start(&run->latest, call_in_order(run, run->next_pending++));
    }
    return true;
}

static verdict follow_order(counting *run, check_report *report) {
    const history *recorded = run->recorded;
    const call *previous = NULL;
    for (size_t i = 0, completed = run->next_pending; i < completed; i++) {
        const call *made = call_in_order(run, i);
        /* Calls in one place are by rising start, so the last of them is the latest. */
        if (previous && place_of(recorded, previous) != place_of(recorded, made))
            note_start(&run->latest, previous);
        if (made->result < run->count) {
            check_report_say(report, "Two increments returned %" PRIu64 ".", made->result);
            return blame(run, made, previous, report);
        }
        if (!count_up_to(run, made->result)) {
            check_report_say(report, "%s, but no increment is left to count from %" PRIu64 ".",
                             history_call_text(recorded, made, true).text, run->count);
            return blame(run, made, previous, report);
        }
        if (run->latest && made->end < run->latest->start) {
            check_report_say(
                report, "%s must come after %s, but it ended before that began.",
                history_call_text(recorded, made, true).text,
                history_call_text(recorded, run->latest, !call_is_pending(run->latest)).text);
            return blame(run, made, run->latest, report);
        }
        assert(made->result == run->count);
        run->count += made->method == COUNTER_INCREMENT;
        previous = made;
    }
    return VERDICT_HOLDS;
}

verdict monitor_counter(const history *recorded, check_report *report) {
    counting run = {.recorded = recorded};
    sort_calls(&run);
    verdict found = follow_order(&run, report);
    free(run.order);
    return found;
}
