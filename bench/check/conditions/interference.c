/* The specification of flip2 (Sergey et al., equation 8): all flips together find 0, 1, 0, 1 and so
 * on; each call makes two of them while it runs, and returns the sum of what they found.
 *
 * A result says how many zeroes and ones its call must find, in either order. A pending call may
 * make up to two flips that find anything. */
#include <stdlib.h>

#include "base/hash_set.h"
#include "base/memory.h"
#include "base/random.h"
#include "check/conditions/common.h"

/* The flips a call has yet to make, by the bit they find. */
typedef struct {
    uint32_t index;
    uint8_t finds[2];
} debt;

static debt debt_of(const history *recorded, size_t index) {
    const call *made = &recorded->calls[index];
    uint8_t ones = call_is_pending(made) ? 0 : (uint8_t)made->result;
    return (debt){(uint32_t)index, {call_is_pending(made) ? 0 : (uint8_t)(2 - ones), ones}};
}

static verdict report_stuck(const history *recorded, size_t index, check_report *report) {
    check_report_say(report,
                     "No interleaving of the flips explains %s. They find 0 and 1 in turn, so a "
                     "call gives 1 unless an odd number of other flips fall between its own two.",
                     history_call_text(recorded, &recorded->calls[index], true).text);
    report_call_and_overlaps(recorded, index, report);
    return VERDICT_VIOLATED;
}

typedef struct {
    const history *recorded;
    debt *debts; /* of the calls in progress that will return */
    size_t count, capacity;
    size_t spare_flips; /* of pending calls */
    unsigned bit;
} flip_schedule;

static bool admit(void *context, uint32_t index, check_report *report) {
    (void)report;
    flip_schedule *plan = context;
    if (call_is_pending(&plan->recorded->calls[index])) {
        plan->spare_flips += 2;
        return true;
    }
    APPEND(plan, debts, debt_of(plan->recorded, index));
    return true;
}

/* Of the calls that need this bit, the one that ends first gets it. */
static bool flip_once(flip_schedule *plan) {
    const call *calls = plan->recorded->calls;
    debt *urgent = NULL;
    for (debt *owed = plan->debts; owed < plan->debts + plan->count; owed++)
        if (owed->finds[plan->bit] &&
            (!urgent || calls[owed->index].end < calls[urgent->index].end))
            urgent = owed;
    if (urgent)
        urgent->finds[plan->bit]--;
    else if (plan->spare_flips)
        plan->spare_flips--;
    else
        return false;
    plan->bit ^= 1;
    return true;
}

/* Flips wait until a call must end, since waiting only brings more calls to choose from. */
static bool settle(void *context, uint32_t index, check_report *report) {
    flip_schedule *plan = context;
    for (debt *owed = plan->debts; owed < plan->debts + plan->count; owed++) {
        if (owed->index != index)
            continue;
        while (owed->finds[0] || owed->finds[1]) {
            if (!flip_once(plan)) {
                report_stuck(plan->recorded, index, report);
                return false;
            }
        }
        *owed = plan->debts[--plan->count];
        break;
    }
    return true;
}

static verdict schedule_flips(const history *recorded, check_budget *budget, check_report *report) {
    flip_schedule plan = {.recorded = recorded};
    plan.debts = reserve(NULL, &plan.capacity, 1, sizeof *plan.debts);
    verdict found = sweep_calls(recorded, admit, settle, &plan, budget, report);
    free(plan.debts);
    return found;
}

/* Under a partial order no call is the first to end, so every choice is tried. */
typedef struct {
    const history *recorded;
    check_budget *budget;
    hash_set visited;
    size_t steps;
    debt debts[MAX_ORDERED_CALLS];
    uint8_t spare_flips[MAX_ORDERED_CALLS];
    unsigned most_flips;
    size_t stuck;
} flip_search;

/* `unfinished` holds the calls with a debt. `hash` sums a term for each flip made. */
static bool flips_complete(flip_search *search, uint64_t unfinished, unsigned flips,
                           uint64_t hash) {
    if (!unfinished)
        return true;
    if (!hash_set_add(&search->visited, hash) ||
        !budget_allows_step(search->budget, &search->steps, hash_set_bytes(&search->visited)))
        return false;
    for (size_t i = 0; i < search->recorded->count; i++) {
        uint8_t *finds = search->debts[i].finds;
        bool owes = unfinished & call_bit(i);
        uint8_t *left = owes ? &finds[flips % 2] : &search->spare_flips[i];
        if (search->recorded->predecessors[i] & unfinished)
            continue;
        if (owes && flips >= search->most_flips) {
            search->most_flips = flips;
            search->stuck = i;
        }
        if (!*left)
            continue;
        --*left;
        bool complete =
            flips_complete(search, finds[0] || finds[1] ? unfinished : unfinished & ~call_bit(i),
                           flips + 1, hash + hash_step(i, owes ? flips % 2 : 2));
        ++*left;
        if (complete)
            return true;
    }
    return false;
}

static verdict search_flips(const history *recorded, check_budget *budget, check_report *report) {
    flip_search search = {.recorded = recorded, .budget = budget};
    uint64_t unfinished = 0;
    for (size_t i = 0; i < recorded->count; i++) {
        search.debts[i] = debt_of(recorded, i);
        if (call_is_pending(&recorded->calls[i]))
            search.spare_flips[i] = 2;
        else
            unfinished |= call_bit(i);
    }
    bool complete = flips_complete(&search, unfinished, 0, 0);
    hash_set_free(&search.visited);
    if (complete)
        return VERDICT_HOLDS;
    return budget_is_spent(budget) ? budget_give_up(budget, report)
                                   : report_stuck(recorded, search.stuck, report);
}

static verdict check(const history *recorded, const claim *claimed, const check_limits *limits,
                     check_report *report) {
    (void)claimed;
    for (size_t i = 0; i < recorded->count; i++) {
        const call *made = &recorded->calls[i];
        if (call_is_pending(made) || made->result <= 2)
            continue;
        check_report_say(report, "%s is more than the sum of two bits.",
                         history_call_text(recorded, made, true).text);
        check_report_add(report, i);
        return VERDICT_VIOLATED;
    }
    check_budget budget = budget_start(limits);
    return (recorded->predecessors ? search_flips : schedule_flips)(recorded, &budget, report);
}

static condition interference = {
    .name = "interference",
    .summary = "each flip2 is two atomic flips, and other calls' flips may fall between them",
    .is_a_types_own = true,
    .check = check,
};
REGISTER_CONDITION(interference);
