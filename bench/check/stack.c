/* A complete stack history with distinct values is linearizable exactly if its lifetimes nest and
 * no pop finds the stack empty while it surely holds something.
 *
 * A pending pop may remove a leftover, and no simple rule says which. But a conflict involves at
 * most one leftover, which must then be removed, so the search is over the pop that does it. */
#include <stdlib.h>

#include "base/audit.h"
#include "base/memory.h"
#include "check/lifetimes.h"

enum { MOST_LEFTOVERS_REMOVED = 1024, MOST_FINDINGS = 1 << 22 };

/* A chain of values that do not nest, or else that cover the empty pop. */
typedef struct {
    index_list values;
    uint32_t empty;
} conflict;

typedef struct {
    lifetimes *all;
    check_budget *budget;
    check_report findings;
    index_list leftovers;
    bool *removed; /* per leftover */
    bool *used;    /* per pending pop */
} assignment;

/* Whether values [first, end) of the chain are in conflict by themselves. */
static bool part_conflicts(const lifetimes *all, const conflict *found, size_t first, size_t end) {
    uint32_t empty = found->empty;
    lifetimes part = {.recorded = all->recorded,
                      .values = allocate(end - first, sizeof(lifetime)),
                      .empties = {&empty, empty != NO_CALL, 1}};
    while (first < end)
        part.values[part.count++] = all->values[found->values.items[first++]];
    index_list chain = {0};
    bool conflicts = empty == NO_CALL ? !lifetimes_nest(&part, &chain)
                                      : lifetimes_find_false_empty(&part, &chain) != NO_CALL;
    free(chain.items);
    free(part.values);
    return conflicts;
}

/* Dropping an inner link would part the chain, so only its ends can be spared. */
static void trim(const lifetimes *all, conflict *found) {
    size_t first = 0, end = found->values.count;
    assert(end > 0);
    size_t widest = (size_t)1 << (63 - __builtin_clzll(end));
    for (size_t step = widest; step; step /= 2)
        if (end > step && part_conflicts(all, found, 0, end - step))
            end -= step;
    for (size_t step = widest; step; step /= 2)
        if (first + step < end && part_conflicts(all, found, first + step, end))
            first += step;
    found->values.count = end - first;
    for (size_t i = 0; i < found->values.count; i++)
        found->values.items[i] = found->values.items[first + i];
    audit(part_conflicts(all, found, 0, found->values.count));
}

static void describe(const lifetimes *all, const conflict *found, check_report *report) {
    const index_list *chain = &found->values;
    lifetimes_report_values(all, chain, report);
    if (found->empty != NO_CALL) {
        check_report_add(report, found->empty);
        lifetimes_say_false_empty(all, chain, report);
    } else if (chain->count == 2) {
        check_report_say(report, "LIFO: %s came after %s, but the value beneath was popped first.",
                         lifetime_text(all, chain->items[1]).text,
                         lifetime_text(all, chain->items[0]).text);
    } else {
        check_report_say(report,
                         "LIFO: the stack always holds one of these %zu values, but none of them "
                         "can be both pushed first and popped last.",
                         chain->count);
    }
}

/* The caller frees found->values. */
static bool find_conflict(assignment *search, conflict *found) {
    *found = (conflict){.empty = NO_CALL};
    if (!lifetimes_nest(search->all, &found->values))
        trim(search->all, found);
    else
        found->empty = lifetimes_find_false_empty(search->all, &found->values);
    if (found->values.count)
        describe(search->all, found, &search->findings);
    return found->values.count;
}

static uint64_t pending_start(const assignment *search, size_t pop) {
    return search->all->recorded->calls[search->all->pending_takes.items[pop]].start;
}

static void set_unremoved(assignment *search, uint64_t take_start) {
    for (size_t i = 0; i < search->leftovers.count; i++)
        if (!search->removed[i])
            search->all->values[search->leftovers.items[i]].take_start = take_start;
}

/* Whether a conflict stays even if the earliest unused pop removes every leftover there is. */
static bool is_hopeless(assignment *search, size_t earliest) {
    conflict found;
    set_unremoved(search, pending_start(search, earliest));
    bool hopeless = find_conflict(search, &found);
    set_unremoved(search, NEVER);
    free(found.values.items);
    return hopeless;
}

static verdict settle(assignment *search, size_t depth);

/* The latest pop that will do comes first, which keeps the earlier ones for other leftovers. */
static verdict try_each_pop(assignment *search, const conflict *found, size_t depth) {
    uint32_t blamed = found->values.items[found->values.count - 1];
    size_t leftover = 0;
    while (leftover < search->leftovers.count && search->leftovers.items[leftover] != blamed)
        leftover++;
    if (leftover == search->leftovers.count || search->removed[leftover])
        return VERDICT_VIOLATED;
    verdict outcome = VERDICT_VIOLATED;
    search->removed[leftover] = true;
    for (size_t pop = search->all->pending_takes.count; pop-- > 0 && outcome == VERDICT_VIOLATED;) {
        search->all->values[blamed].take_start = pending_start(search, pop);
        if (search->used[pop] || part_conflicts(search->all, found, 0, found->values.count))
            continue;
        search->used[pop] = true;
        outcome = settle(search, depth + 1);
        search->used[pop] = false;
    }
    search->all->values[blamed].take_start = NEVER;
    search->removed[leftover] = false;
    return outcome;
}

static verdict settle(assignment *search, size_t depth) {
    size_t pops = search->all->pending_takes.count, earliest = 0;
    while (earliest < pops && search->used[earliest])
        earliest++;
    if (depth && (depth > MOST_LEFTOVERS_REMOVED || !budget_has_time(search->budget) ||
                  search->findings.witness_count > MOST_FINDINGS))
        return VERDICT_INCONCLUSIVE;
    if (earliest < pops && is_hopeless(search, earliest))
        return VERDICT_VIOLATED;
    conflict found;
    verdict outcome =
        find_conflict(search, &found) ? try_each_pop(search, &found, depth) : VERDICT_HOLDS;
    free(found.values.items);
    return outcome;
}

/* Adds the pending pops that began in time to matter, if a leftover is among the findings. */
static void report_pending_pops(const assignment *search, check_report *report) {
    const history *recorded = search->all->recorded;
    uint64_t last_return = 0;
    size_t pushes = 0, pops = 0;
    for (size_t i = 0; i < report->witness_count; i++) {
        const call *made = &recorded->calls[report->witness[i]];
        bool adds = recorded->type->methods[made->method].effect == EFFECT_ADDS;
        pushes += adds;
        pops += !adds && made->result != GB_NONE;
        last_return = made->end > last_return ? made->end : last_return;
    }
    const index_list *pending = &search->all->pending_takes;
    size_t shown = 0;
    while (pushes > pops && shown < pending->count && pending_start(search, shown) <= last_return)
        check_report_add(report, pending->items[shown++]);
    if (shown)
        check_report_say(report, "%s\nThe pops that never return cannot remove enough in time.",
                         report->reason);
}

verdict monitor_stack(lifetimes *all, check_budget *budget, check_report *report) {
    assignment search = {.all = all, .budget = budget};
    /* A value that need never be held can be pushed and popped at one instant. */
    size_t kept = 0;
    for (size_t i = 0; i < all->count; i++) {
        if (all->values[i].take_start <= all->values[i].add_end)
            continue;
        if (all->values[i].take == NO_CALL)
            index_list_add(&search.leftovers, kept);
        all->values[kept++] = all->values[i];
    }
    all->count = kept;
    search.removed = allocate(search.leftovers.count, sizeof *search.removed);
    search.used = allocate(all->pending_takes.count, sizeof *search.used);
    verdict found = settle(&search, 0);
    if (found == VERDICT_VIOLATED && report) {
        *report = search.findings;
        report_pending_pops(&search, report);
    } else {
        check_report_free(&search.findings);
    }
    free(search.leftovers.items);
    free(search.removed);
    free(search.used);
    return found;
}
