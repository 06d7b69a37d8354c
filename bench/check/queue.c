/* A complete queue history with distinct values is linearizable exactly if it has none of the four
 * violations of Henzinger, Sezgin and Vafeiadis (Aspect-Oriented Linearizability Proofs).
 * container.c finds VFresh and VRepet; VOrd and VWit are found here.
 *
 * A pending dequeue can only help, by removing a leftover, and the sooner a leftover was enqueued
 * the sooner it must go. So the earliest of the one go to the earliest of the other. */
#include <stdlib.h>

#include "base/audit.h"
#include "base/large.h"
#include "check/lifetimes.h"

/* How many values were enqueued before value `later` began to be. Most are, so gallop back. */
static size_t count_earlier(const lifetime *values, size_t later) {
    uint64_t start = values[later].add_start;
    size_t high = later, step = 4;
    while (high >= step && values[high - step].add_end >= start) {
        high -= step;
        step *= 2;
    }
    size_t low = high >= step ? high - step : 0;
    while (low < high) {
        size_t middle = (low + high) / 2;
        bool earlier = values[middle].add_end < start;
        low = earlier ? middle + 1 : low;
        high = earlier ? high : middle;
    }
    return low;
}

/* Adds the value that was overtaken and the one that overtook it. */
static bool find_overtaking(const lifetimes *all, index_list *pair) {
    const lifetime *values = all->values;
    uint32_t *slowest = allocate_large(all->count, sizeof *slowest); /* of the values up to each */
    for (uint32_t later = 0; later < all->count && !pair->count; later++) {
        uint32_t so_far = later ? slowest[later - 1] : 0;
        slowest[later] = values[later].take_start > values[so_far].take_start ? later : so_far;
        if (values[later].take_end >= values[so_far].take_start)
            continue;
        size_t earlier = count_earlier(values, later);
        assert(!earlier || values[earlier - 1].add_end < values[later].add_start);
        if (earlier && values[later].take_end < values[slowest[earlier - 1]].take_start) {
            index_list_add(pair, slowest[earlier - 1]);
            index_list_add(pair, later);
        }
    }
    free(slowest);
    return pair->count;
}

/* Where a leftover is to blame, shows that the dequeues pending by `time` had others to remove. */
static void report_pending_takes(const lifetimes *all, const index_list *blamed, uint64_t time,
                                 check_report *report) {
    bool blames_leftover = false;
    for (size_t i = 0; i < blamed->count; i++)
        blames_leftover |= all->values[blamed->items[i]].take == NO_CALL;
    for (size_t i = 0, shown = 0; blames_leftover && i < all->count; i++) {
        if (all->values[i].take == NO_CALL && all->values[i].take_start <= time) {
            check_report_add(report, all->values[i].add);
            check_report_add(report, all->pending_takes.items[shown++]);
        }
    }
}

verdict monitor_queue(lifetimes *all, check_budget *budget, check_report *report) {
    (void)budget;
    lifetimes_hand_out_pending_takes(all);
    index_list blamed = {0};
    uint64_t time = 0;
    if (find_overtaking(all, &blamed)) {
        const lifetime *overtaken = &all->values[blamed.items[0]];
        time = all->values[blamed.items[1]].take_end;
        check_report_say(report, "VOrd: %s came before %s, but %s.",
                         lifetime_text(all, blamed.items[0]).text,
                         lifetime_text(all, blamed.items[1]).text,
                         overtaken->take == NO_CALL ? "only the later value was dequeued (POrd)"
                                                    : "the later value was dequeued first");
    } else {
        uint32_t empty = lifetimes_find_false_empty(all, &blamed);
        if (empty == NO_CALL)
            return VERDICT_HOLDS;
        time = all->recorded->calls[empty].end;
        check_report_add(report, empty);
        lifetimes_say_false_empty(all, &blamed, report);
    }
    lifetimes_report_values(all, &blamed, report);
    report_pending_takes(all, &blamed, time, report);
    free(blamed.items);
    return VERDICT_VIOLATED;
}
