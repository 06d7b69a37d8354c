/* Concurrency-aware linearizability of an exchanger (Hemed and Rinetzky): twins swap their values
 * at one instant inside both calls, and any call may fail alone. */
#include <stdlib.h>

#include "base/hash_set.h"
#include "base/memory.h"
#include "base/random.h"
#include "check/conditions/common.h"

static bool succeeded(const call *made) {
    return !call_is_pending(made) && made->result != GB_NONE;
}

static bool could_be_twin(const call *done, const call *other) {
    return other != done && other->arguments[0] == done->result &&
           (call_is_pending(other) || (succeeded(other) && other->result == done->arguments[0]));
}

static verdict report_single(const history *recorded, size_t index, check_report *report) {
    const call *single = &recorded->calls[index];
    check_report_say(report,
                     "%s has no twin: no call in progress at the same instant is left that offered "
                     "the value it got and got the value it offered.",
                     history_call_text(recorded, single, true).text);
    check_report_add(report, index);
    for (size_t i = 0; report && i < recorded->count && report->witness_count < 6; i++) {
        const call *other = &recorded->calls[i];
        if (i != index && (other->arguments[0] == single->result ||
                           (succeeded(other) && (other->result == single->result ||
                                                 other->result == single->arguments[0]))))
            check_report_add(report, i);
    }
    return VERDICT_VIOLATED;
}

/* The calls that have started and still may need a twin. */
typedef struct {
    const history *recorded;
    const call **calls;
    size_t count, capacity;
} single_list;

static bool remove_single(single_list *singles, const call *made) {
    for (size_t i = singles->count; i-- > 0;) {
        if (singles->calls[i] == made) {
            singles->calls[i] = singles->calls[--singles->count];
            return true;
        }
    }
    return false;
}

/* Any matching can be rearranged to give a call the twin that ends first. */
static bool remove_twin(single_list *singles, const call *made) {
    const call *twin = NULL;
    for (size_t i = 0; i < singles->count; i++)
        if (could_be_twin(made, singles->calls[i]) && (!twin || singles->calls[i]->end < twin->end))
            twin = singles->calls[i];
    return twin && remove_single(singles, twin);
}

static bool add_single(void *context, uint32_t index, check_report *report) {
    (void)report;
    single_list *singles = context;
    const call *made = &singles->recorded->calls[index];
    if (succeeded(made) || call_is_pending(made)) {
        APPEND(singles, calls, made);
    }
    return true;
}

static bool find_twin(void *context, uint32_t index, check_report *report) {
    single_list *singles = context;
    const call *ended = &singles->recorded->calls[index];
    if (!succeeded(ended) || !remove_single(singles, ended) || remove_twin(singles, ended))
        return true;
    report_single(singles->recorded, index, report);
    return false;
}

static verdict match_intervals(const history *recorded, check_budget *budget,
                               check_report *report) {
    single_list singles = {.recorded = recorded};
    verdict found = sweep_calls(recorded, add_single, find_twin, &singles, budget, report);
    free(singles.calls);
    return found;
}

/* Under a partial order, overlap is not enough: two swaps could each have to come first. */
typedef struct {
    const history *recorded;
    check_budget *budget;
    hash_set visited;
    size_t steps;
    uint64_t successes, fewest_left;
} swap_search;

static bool swaps_complete(swap_search *search, uint64_t left) {
    const history *recorded = search->recorded;
    uint64_t owed = left & search->successes;
    if (!owed)
        return true;
    if (!hash_set_add(&search->visited, scramble(left)) ||
        !budget_allows_step(search->budget, &search->steps, hash_set_bytes(&search->visited)))
        return false;
    if (__builtin_popcountll(owed) < __builtin_popcountll(search->fewest_left))
        search->fewest_left = owed;
    for (size_t one = 0; one < recorded->count; one++) {
        if (!(owed & call_bit(one)) || recorded->predecessors[one] & left)
            continue;
        for (size_t other = 0; other < recorded->count; other++)
            if (left & call_bit(other) && !(recorded->predecessors[other] & left) &&
                could_be_twin(&recorded->calls[one], &recorded->calls[other]) &&
                swaps_complete(search, left & ~call_bit(one) & ~call_bit(other)))
                return true;
    }
    return false;
}

static size_t first_to_end(const history *recorded, uint64_t calls) {
    size_t first = (size_t)__builtin_ctzll(calls);
    for (size_t i = first; i < recorded->count; i++)
        if (calls & call_bit(i) && recorded->calls[i].end < recorded->calls[first].end)
            first = i;
    return first;
}

static verdict search_swaps(const history *recorded, check_budget *budget, check_report *report) {
    swap_search search = {.recorded = recorded, .budget = budget};
    uint64_t pending = 0;
    for (size_t i = 0; i < recorded->count; i++) {
        search.successes |= succeeded(&recorded->calls[i]) ? call_bit(i) : 0;
        pending |= call_is_pending(&recorded->calls[i]) ? call_bit(i) : 0;
    }
    search.fewest_left = search.successes;
    bool complete = swaps_complete(&search, search.successes | pending);
    hash_set_free(&search.visited);
    if (complete)
        return VERDICT_HOLDS;
    if (budget_is_spent(budget))
        return budget_give_up(budget, report);
    return report_single(recorded, first_to_end(recorded, search.fewest_left), report);
}

static verdict check(const history *recorded, const claim *claimed, const check_limits *limits,
                     check_report *report) {
    (void)claimed;
    check_budget budget = budget_start(limits);
    return (recorded->predecessors ? search_swaps : match_intervals)(recorded, &budget, report);
}

static condition concurrency_aware = {
    .name = "concurrency-aware",
    .summary = "two exchanges swap at one instant inside both calls; any call may fail alone",
    .is_a_types_own = true,
    .check = check,
};
REGISTER_CONDITION(concurrency_aware);
