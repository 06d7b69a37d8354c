#include "check/lifetimes.h"

#include <stdlib.h>

#include "base/audit.h"
#include "base/memory.h"

typedef struct {
    uint64_t from, until;
} busy_period;

bool lifetimes_are_in_order(const lifetimes *all) {
    for (const lifetime *value = all->values; value < all->values + all->count; value++)
        if ((value > all->values && value[-1].add_end > value->add_end) ||
            value->take_end < value->add_start ||
            (value->take == NO_CALL) != (value->take_end == NEVER))
            return false;
    const uint32_t *pending = all->pending_takes.items;
    for (size_t i = 1; i < all->pending_takes.count; i++)
        if (all->recorded->calls[pending[i - 1]].start > all->recorded->calls[pending[i]].start)
            return false;
    return true;
}

void lifetimes_hand_out_pending_takes(lifetimes *all) {
    size_t given = 0;
    for (size_t i = 0; i < all->count && given < all->pending_takes.count; i++)
        if (all->values[i].take == NO_CALL)
            all->values[i].take_start =
                all->recorded->calls[all->pending_takes.items[given++]].start;
}

void lifetimes_chain(const lifetimes *all, const bool *gone, uint64_t from, uint64_t until,
                     index_list *chain) {
    size_t next = 0;
    for (uint64_t added_before = from + 1, reach = from; reach < until; added_before = reach) {
        size_t longest = 0;
        for (; next < all->count && all->values[next].add_end < added_before; next++) {
            if (all->values[next].take_start > reach && !(gone && gone[next])) {
                reach = all->values[next].take_start;
                longest = next;
            }
        }
        assert(all->values[longest].take_start == reach);
        index_list_add(chain, longest);
    }
}

static busy_period *busy_periods(const lifetimes *all, size_t *count) {
    busy_period *periods = NULL;
    size_t capacity = 0;
    for (const lifetime *value = all->values; value < all->values + all->count; value++) {
        busy_period *last = *count ? &periods[*count - 1] : NULL;
        if (last && value->add_end < last->until) {
            last->until = value->take_start > last->until ? value->take_start : last->until;
        } else if (value->add_end < value->take_start) {
            periods = reserve(periods, &capacity, *count + 1, sizeof *periods);
            periods[(*count)++] = (busy_period){value->add_end, value->take_start};
        }
    }
    return periods;
}

static bool is_covered(const busy_period *periods, size_t count, const call *made) {
    size_t low = 0, high = count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (periods[middle].from < made->start)
            low = middle + 1;
        else
            high = middle;
    }
    return low && made->end < periods[low - 1].until;
}

/* The definition, which the busy periods only speed up. */
static bool chain_covers(const lifetimes *all, const index_list *chain, const call *made) {
    uint64_t first_uncovered = made->start;
    for (size_t i = 0; i < chain->count; i++) {
        const lifetime *value = &all->values[chain->items[i]];
        if (value->add_end < first_uncovered && first_uncovered < value->take_start)
            first_uncovered = value->take_start;
    }
    return first_uncovered > made->end;
}

uint32_t lifetimes_find_false_empty(const lifetimes *all, index_list *chain) {
    if (!all->empties.count)
        return NO_CALL;
    size_t count = 0;
    busy_period *periods = busy_periods(all, &count);
    uint32_t found = NO_CALL;
    for (size_t i = 0; i < all->empties.count && found == NO_CALL; i++) {
        const call *made = &all->recorded->calls[all->empties.items[i]];
        if (is_covered(periods, count, made)) {
            found = all->empties.items[i];
            lifetimes_chain(all, NULL, made->start - 1, made->end + 1, chain);
            audit(chain_covers(all, chain, made));
        }
    }
    free(periods);
    return found;
}

void lifetimes_report_values(const lifetimes *all, const index_list *values, check_report *report) {
    for (size_t i = 0; i < values->count; i++) {
        const lifetime *value = &all->values[values->items[i]];
        check_report_add(report, value->add);
        if (value->take != NO_CALL)
            check_report_add(report, value->take);
    }
}

call_text lifetime_text(const lifetimes *all, size_t value) {
    return history_call_text(all->recorded, &all->recorded->calls[all->values[value].add], false);
}

void lifetimes_say_false_empty(const lifetimes *all, const index_list *chain,
                               check_report *report) {
    const char *type = all->recorded->type->name;
    if (chain->count == 1)
        check_report_say(report, "VWit: the %s was found empty while it held the value of %s.",
                         type, lifetime_text(all, chain->items[0]).text);
    else
        check_report_say(report,
                         "VWit: the %s was found empty, but throughout that call it held at least "
                         "one of these %zu values.",
                         type, chain->count);
}
