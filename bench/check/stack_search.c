/* A search for stacks with repeated values and few calls under way at once. It follows every order
 * together, in one pass: for each subset of the calls under way, it keeps the set of stacks that
 * orders which have placed just that subset can leave. So it never has to go back to a wrong guess
 * at the bottom of the stack, but it doubles in cost with each call under way.
 *
 * A pending call is under way for ever. Most act soon or never, so the first passes let them act
 * only for a while. That loses orders, and can therefore only show that a history holds. */
#include <stdlib.h>

#include "base/memory.h"
#include "base/order.h"
#include "check/container_search.h"
#include "check/stack_sets.h"
#include "refs/stack.h"

enum { MOST_UNDER_WAY = 20, FIRST_PATIENCE = 16, PATIENCE_GROWTH = 8 };

typedef struct {
    const call *made;
    size_t arrival; /* how many calls started before it */
    size_t twins;   /* the open calls to place before it */
} open_call;

typedef struct {
    stack_sets sets;
    open_call open[MOST_UNDER_WAY];
    unsigned open_count;
    stack_set *reached; /* by the subset of `open` that is placed, a bit for each */
    size_t capacity;    /* of `reached` */
    size_t patience;    /* how many calls may start before a pending one is dropped */
    bool dropped_a_call;
    const call *stuck;
} sweep;

static size_t subsets(const sweep *work) {
    return (size_t)1 << work->open_count;
}

static stack_set after(stack_sets *sets, stack_set before, const call *made) {
    if (made->method == STACK_PUSH)
        return stack_sets_push(sets, before, made->arguments[0]);
    if (call_is_pending(made))
        return stack_sets_pop_any(sets, before);
    stack_set popped = stack_sets_pop(sets, before, made->result);
    bool puts_back = made->method == STACK_PEEK && made->result != GB_NONE;
    return puts_back ? stack_sets_push(sets, popped, made->result) : popped;
}

static bool are_alike(const call *left, const call *right) {
    if (left->method != right->method || call_is_pending(left) != call_is_pending(right))
        return false;
    return left->method == STACK_PUSH ? left->arguments[0] == right->arguments[0]
                                      : call_is_pending(left) || left->result == right->result;
}

/* Of two calls alike, one that both starts and ends first may as well be placed first. */
static size_t earlier_twins(const sweep *work, const call *made) {
    size_t twins = 0;
    for (unsigned i = 0; i < work->open_count; i++)
        if (are_alike(work->open[i].made, made) && work->open[i].made->end <= made->end)
            twins |= (size_t)1 << i;
    return twins;
}

static bool start_call(sweep *work, open_call started) {
    if (work->open_count == MOST_UNDER_WAY)
        return false;
    size_t known = subsets(work);
    stack_sets_collect(&work->sets, work->reached, known);
    work->reached = reserve(work->reached, &work->capacity, 2 * known, sizeof *work->reached);
    work->open[work->open_count++] = started;
    for (size_t placed = known; placed < 2 * known; placed++) {
        stack_set all = NO_STACKS;
        for (size_t rest = placed; rest; rest &= rest - 1) {
            unsigned last = (unsigned)__builtin_ctzll(rest);
            stack_set before = work->reached[placed ^ (size_t)1 << last];
            if (before && !(work->open[last].twins & ~placed))
                all = stack_sets_union(&work->sets, all,
                                       after(&work->sets, before, work->open[last].made));
        }
        work->reached[placed] = all;
        if (!stack_sets_may_go_on(&work->sets))
            return false;
    }
    return true;
}

/* Keeps the orders that placed the call, or all of them if it is pending. False if none is left. */
static bool end_call(sweep *work, unsigned ended) {
    bool pending = call_is_pending(work->open[ended].made), any = false;
    size_t bit = (size_t)1 << ended;
    for (size_t placed = 0; placed < subsets(work) / 2; placed++) {
        size_t without = (placed & (bit - 1)) | (placed & ~(bit - 1)) << 1;
        work->reached[placed] = stack_sets_union(&work->sets, work->reached[without | bit],
                                                 pending ? work->reached[without] : NO_STACKS);
        any |= work->reached[placed] != NO_STACKS;
    }
    work->dropped_a_call |= pending;
    if (!any) {
        work->stuck = work->open[ended].made;
        return false;
    }
    for (work->open_count--; ended < work->open_count; ended++) {
        open_call *moved = &work->open[ended];
        *moved = moved[1];
        moved->twins = (moved->twins & (bit - 1)) | (moved->twins >> 1 & ~(bit - 1));
    }
    return true;
}

static bool end_calls_before(sweep *work, uint64_t time, size_t arrival) {
    for (unsigned i = 0; i < work->open_count;) {
        const open_call *open = &work->open[i];
        bool is_over = call_is_pending(open->made) ? arrival - open->arrival > work->patience
                                                   : open->made->end < time;
        if (is_over && !end_call(work, i))
            return false;
        i += !is_over;
    }
    return true;
}

/* Known at the outset, so that no time goes on a pass that cannot finish. */
static bool is_too_crowded(const history *recorded, const uint32_t *by_start) {
    uint64_t ends[MOST_UNDER_WAY] = {0};
    for (size_t i = 0; i < recorded->count; i++) {
        const call *made = &recorded->calls[by_start[i]];
        size_t spare = 0;
        while (spare < MOST_UNDER_WAY && ends[spare] > made->start)
            spare++;
        if (spare == MOST_UNDER_WAY)
            return true;
        ends[spare] = call_is_pending(made) ? 0 : made->end + 1;
    }
    return false;
}

static verdict follow_calls(sweep *work, const history *recorded, const uint32_t *by_start) {
    work->reached = reserve(NULL, &work->capacity, 1, sizeof *work->reached);
    work->reached[0] = EMPTY_STACK;
    for (size_t i = 0; i < recorded->count; i++) {
        const call *made = &recorded->calls[by_start[i]];
        if (made->method == STACK_ITER || (made->method == STACK_PEEK && call_is_pending(made)))
            continue;
        if (!end_calls_before(work, made->start, i))
            return VERDICT_VIOLATED;
        if (!start_call(work, (open_call){made, i, earlier_twins(work, made)}))
            return VERDICT_INCONCLUSIVE;
    }
    return end_calls_before(work, CALL_PENDING, recorded->count - 1) ? VERDICT_HOLDS
                                                                     : VERDICT_VIOLATED;
}

static void report_stuck(const sweep *work, const history *recorded, check_report *report) {
    check_report_say(report,
                     "No order of the calls can explain %s.\nThe calls shown were under way with "
                     "it. The cause may lie before them.",
                     history_call_text(recorded, work->stuck, true).text);
    for (unsigned i = 0; i < work->open_count; i++)
        check_report_add(report, (size_t)(work->open[i].made - recorded->calls));
}

static verdict make_passes(const history *recorded, const uint32_t *by_start, check_budget *budget,
                           check_report *report) {
    sweep work;
    verdict found;
    size_t patience = FIRST_PATIENCE;
    do {
        work = (sweep){.sets.budget = budget, .patience = patience};
        found = follow_calls(&work, recorded, by_start);
        stack_sets_free(&work.sets);
        free(work.reached);
        patience *= PATIENCE_GROWTH;
    } while (found == VERDICT_VIOLATED && work.dropped_a_call);
    if (found == VERDICT_VIOLATED && work.sets.gave_up)
        found = VERDICT_INCONCLUSIVE;
    if (found == VERDICT_VIOLATED)
        report_stuck(&work, recorded, report);
    return found;
}

verdict search_stack(const history *recorded, check_budget *budget, check_report *report) {
    uint32_t *by_start = order_by(&recorded->calls->start, sizeof(call), recorded->count);
    verdict found = is_too_crowded(recorded, by_start)
                        ? VERDICT_INCONCLUSIVE
                        : make_passes(recorded, by_start, budget, report);
    free(by_start);
    return found;
}
