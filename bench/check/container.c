/* Pairs a container's calls by value, then runs the monitor of its kind.
 *
 * The monitors need distinct values and know only adding, removing and peeking, but they still
 * settle much else. A linearizable history stays so without its observers, or without all calls on
 * some values, so a violation in what is left is real. And a history holds if it does under any one
 * pairing of the calls on a repeated value. */
#include <stdlib.h>
#include <string.h>

#include "base/audit.h"
#include "base/large.h"
#include "check/monitors.h"
#include "check/pairing.h"
#include "check/peeks.h"

static verdict monitor_lifetimes(const pairing *pairs, lifetimes *all, check_budget *budget,
                                 check_report *report) {
    audit(lifetimes_are_in_order(all));
    if (all->recorded->type->monitor == MONITOR_PRIORITY_QUEUE)
        return monitor_priority_queue(all, pairs->next_peek, report);
    return (pairs->last_in_first_out ? monitor_stack : monitor_queue)(all, budget, report);
}

static verdict run_monitor(pairing *pairs, check_budget *budget, check_report *report) {
    if (!pairs->has_repeats)
        return monitor_lifetimes(pairs, &pairs->all, budget, report);
    lifetimes distinct = pairs->all;
    distinct.values = allocate_large(pairs->all.count, sizeof(lifetime));
    distinct.count = 0;
    for (size_t i = 0; i < pairs->all.count; i++)
        if (!pairs->repeated[i])
            distinct.values[distinct.count++] = pairs->all.values[i];
    verdict found = monitor_lifetimes(pairs, &distinct, budget, report);
    free(distinct.values);
    if (found == VERDICT_HOLDS &&
        monitor_lifetimes(pairs, &pairs->all, budget, NULL) != VERDICT_HOLDS)
        return VERDICT_INCONCLUSIVE;
    return found;
}

/* The plain monitor goes first: it explains better, and knows more about pending removals. */
static verdict run_monitors(pairing *pairs, check_budget *budget, check_report *report) {
    monitor_kind kind = pairs->all.recorded->type->monitor;
    if (kind == MONITOR_DEQUE)
        return VERDICT_INCONCLUSIVE;
    if (!pairs->peeks.count || kind == MONITOR_PRIORITY_QUEUE)
        return run_monitor(pairs, budget, report);
    lifetimes untouched = pairs->all;
    untouched.values = allocate_large(untouched.count, sizeof(lifetime));
    memcpy(untouched.values, pairs->all.values, untouched.count * sizeof(lifetime));
    verdict found = run_monitor(pairs, budget, report);
    if (found != VERDICT_VIOLATED)
        found = pairs->has_repeats ? VERDICT_INCONCLUSIVE
                                   : monitor_peeks(&untouched, pairs->next_peek,
                                                   pairs->last_in_first_out, budget, report);
    free(untouched.values);
    return found;
}

verdict monitor_container(const history *recorded, check_budget *budget, check_report *report) {
    assert(!recorded->predecessors);
    size_t additions = 0;
    for (const call *made = recorded->calls; made < recorded->calls + recorded->count; made++) {
        bool adds = recorded->type->methods[made->method].effect == EFFECT_ADDS;
        assert(!made->leeway);
        if (adds && made->arguments[0] == GB_NONE)
            return VERDICT_INCONCLUSIVE;
        additions += adds;
    }
    pairing pairs;
    verdict found = pairing_make(&pairs, recorded, additions, report)
                        ? run_monitors(&pairs, budget, report)
                        : VERDICT_VIOLATED;
    bool saw_everything = !pairs.has_observers && !history_may_refuse(recorded);
    pairing_free(&pairs);
    return found == VERDICT_HOLDS && !saw_everything ? VERDICT_INCONCLUSIVE : found;
}
