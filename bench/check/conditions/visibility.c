/* Builds the order one call at a time. An absolute call sees everything before it, so a weak call
 * must see everything up to its last absolute predecessor. The steps since then are its window, and
 * there it may miss any change that its weak predecessors missed or came before. Missing more only
 * frees its successors, so only the views that miss the most are tried. */
#include "check/conditions/visibility.h"

#include <stdlib.h>

#include "base/hash_set.h"
#include "base/memory.h"
#include "base/order.h"
#include "base/random.h"
#include "check/conditions/common.h"
#include "check/trail.h"

enum { WIDEST_WINDOW = 64, MOST_VIEWS = 32, MOST_VIEW_STEPS = 1 << 16 };

typedef struct {
    uint32_t index, choice;
    gb_value result;
    trail_mark before;
    bool changes;
    uint64_t missed; /* by a weak call: bit i is the step i + 1 places back */
} step;

typedef struct {
    const history *recorded;
    unsigned weak;
    check_budget *budget;
    size_t work;
    state_trail trail;
    hash_set visited;

    uint32_t *by_start;
    bool *placed;
    step *steps;
    size_t depth, owed; /* calls placed, and completed calls not yet placed */

    bool cut_short; /* some view was not tried, so failing proves nothing */
    size_t stuck, stuck_depth;
} order_search;

static bool is_weak(const order_search *search, size_t index) {
    return search->weak >> search->recorded->calls[index].method & 1;
}

/* Whether an unplaced call precedes the one at `rank`; no call before rank `first` is unplaced. */
static bool must_wait(const order_search *search, size_t first, size_t rank, bool for_absolute) {
    for (size_t earlier = first; earlier < rank; earlier++) {
        uint32_t index = search->by_start[earlier];
        if (!search->placed[index] && !(for_absolute && is_weak(search, index)) &&
            history_precedes(search->recorded, index, search->by_start[rank]))
            return true;
    }
    return false;
}

static size_t window_start(const order_search *search, size_t reader) {
    size_t start = search->depth;
    while (start > 0 &&
           (is_weak(search, search->steps[start - 1].index) ||
            !history_precedes(search->recorded, search->steps[start - 1].index, reader)))
        start--;
    return start;
}

/* The search for one weak call's views. */
typedef struct {
    const call *reader;
    uint64_t optional; /* the changes it may miss, as in step.missed */
    uint64_t views[MOST_VIEWS];
    unsigned count;
    size_t work;
} view_search;

static uint64_t low_bits(size_t count) {
    return count >= WIDEST_WINDOW ? ~(uint64_t)0 : call_bit(count) - 1;
}

static uint64_t changes_it_may_miss(order_search *search, size_t reader, size_t start) {
    uint64_t optional = 0, allowed = ~(uint64_t)0;
    for (size_t back = 0; back < search->depth - start; back++) {
        const step *earlier = &search->steps[search->depth - 1 - back];
        if (back >= WIDEST_WINDOW)
            search->cut_short |= earlier->changes;
        else if (earlier->changes)
            optional |= call_bit(back);
        else if (is_weak(search, earlier->index) &&
                 history_precedes(search->recorded, earlier->index, reader))
            allowed &= low_bits(back + 1) | earlier->missed << back << 1;
    }
    return optional & allowed;
}

static bool gives(order_search *search, const call *made, unsigned choice, gb_value result) {
    return trail_apply(&search->trail, search->recorded->type, made->thread, made->method,
                       made->arguments, choice) == result;
}

/* Replays the last `left` steps with and without each optional change. A change that is seen must
 * give the result it really gave. */
static void find_views(order_search *search, view_search *found, size_t left, uint64_t missed) {
    for (unsigned i = 0; i < found->count; i++)
        if (!((missed | (found->optional & low_bits(left))) & ~found->views[i]))
            return;
    if (found->count == MOST_VIEWS || found->work++ > MOST_VIEW_STEPS) {
        search->cut_short = true;
        return;
    }
    for (; left > 0; left--) {
        const step *next = &search->steps[search->depth - left];
        if (left <= WIDEST_WINDOW && found->optional & call_bit(left - 1)) {
            trail_mark here = trail_save(&search->trail);
            find_views(search, found, left - 1, missed | call_bit(left - 1));
            trail_restore(&search->trail, here);
            trail_drop(&search->trail, here);
            if (gives(search, &search->recorded->calls[next->index], next->choice, next->result))
                find_views(search, found, left - 1, missed);
            return;
        }
        if (next->changes &&
            !gives(search, &search->recorded->calls[next->index], next->choice, next->result))
            return;
    }
    if (gives(search, found->reader, 0, found->reader->result))
        found->views[found->count++] = missed;
}

static bool extend(order_search *search, size_t first, uint64_t placed_hash);

static bool place(order_search *search, step next, size_t first, uint64_t placed_hash) {
    bool counts = !call_is_pending(&search->recorded->calls[next.index]);
    search->steps[search->depth++] = next;
    search->placed[next.index] = true;
    search->owed -= counts;
    bool complete = extend(search, first, placed_hash + hash_step(1, next.index));
    search->owed += counts;
    search->placed[next.index] = false;
    search->depth--;
    return complete;
}

static bool place_weak(order_search *search, step next, size_t first, uint64_t placed_hash) {
    size_t start = window_start(search, next.index);
    view_search found = {.reader = &search->recorded->calls[next.index],
                         .optional = changes_it_may_miss(search, next.index, start)};
    trail_restore(&search->trail,
                  start < search->depth ? search->steps[start].before : next.before);
    find_views(search, &found, search->depth - start, 0);
    if (!found.count && search->depth >= search->stuck_depth) {
        search->stuck = next.index;
        search->stuck_depth = search->depth;
    }
    for (unsigned i = 0; i < found.count; i++) {
        next.missed = found.views[i];
        trail_restore(&search->trail, next.before);
        if (place(search, next, first, placed_hash))
            return true;
    }
    return false;
}

static bool place_absolute(order_search *search, step next, size_t first, uint64_t placed_hash) {
    const object_type *type = search->recorded->type;
    const call *made = &search->recorded->calls[next.index];
    for (; next.choice < method_choices(&type->methods[made->method]); next.choice++) {
        trail_restore(&search->trail, next.before);
        next.result = trail_apply(&search->trail, type, made->thread, made->method, made->arguments,
                                  next.choice);
        if (next.result == SEQUENTIAL_BLOCKED ||
            (!call_is_pending(made) && next.result != made->result))
            continue;
        next.changes = !trail_is_at(&search->trail, next.before);
        if ((next.changes || !call_is_pending(made)) && place(search, next, first, placed_hash))
            return true;
    }
    return false;
}

/* The future depends on the past only through the widest window that is open. */
static uint64_t hash_of_open_window(const order_search *search, size_t first) {
    size_t start = search->depth;
    for (size_t rank = first; rank < search->recorded->count; rank++) {
        uint32_t index = search->by_start[rank];
        if (search->placed[index] || !is_weak(search, index))
            continue;
        size_t own = must_wait(search, first, rank, true) ? start : window_start(search, index);
        start = own < start ? own : start;
        if (!search->recorded->predecessors)
            break; /* among intervals, the first to start has the fewest predecessors */
    }
    if (start == search->depth)
        return 0;
    uint64_t hash = trail_hash(&search->trail, search->steps[start].before);
    for (const step *made = search->steps + start; made < search->steps + search->depth; made++)
        hash = hash_step(hash_step(hash_step(hash, made->index), made->choice), made->missed);
    return hash;
}

static bool extend(order_search *search, size_t first, uint64_t placed_hash) {
    if (!search->owed)
        return true;
    while (search->placed[search->by_start[first]])
        first++;
    trail_mark here = trail_save(&search->trail);
    uint64_t hash = hash_step(hash_step(placed_hash, trail_hash(&search->trail, here)),
                              hash_of_open_window(search, first));
    bool fresh = hash_set_add(&search->visited, hash), complete = false;
    for (size_t rank = first; fresh && !complete && rank < search->recorded->count; rank++) {
        step next = {.index = search->by_start[rank], .before = here};
        if (search->placed[next.index])
            continue;
        if (!budget_allows_step(search->budget, &search->work,
                                hash_set_bytes(&search->visited) + trail_bytes(&search->trail)))
            break;
        if (!must_wait(search, first, rank, false))
            complete = (is_weak(search, next.index) ? place_weak : place_absolute)(
                search, next, first, placed_hash);
        else if (!search->recorded->predecessors)
            break;
    }
    trail_drop(&search->trail, here);
    return complete;
}

static verdict explain(const order_search *search, check_report *report) {
    const history *recorded = search->recorded;
    if (budget_is_spent(search->budget))
        return budget_give_up(search->budget, report);
    if (search->cut_short) {
        check_report_say(report, "A monotonic call overlaps too many changes to try every view.");
        return VERDICT_INCONCLUSIVE;
    }
    check_report_say(report,
                     "%s is wrong whichever concurrent changes it missed. It must see every call "
                     "that precedes it, and all that those calls saw.",
                     history_call_text(recorded, &recorded->calls[search->stuck], true).text);
    report_call_and_overlaps(recorded, search->stuck, report);
    return VERDICT_VIOLATED;
}

verdict search_visibility(const history *recorded, unsigned weak, check_budget *budget,
                          check_report *report) {
    order_search search = {
        .recorded = recorded,
        .weak = weak,
        .budget = budget,
        .trail = trail_create(recorded->reference, &recorded->config),
        .by_start = order_by(&recorded->calls->start, sizeof(call), recorded->count),
        .placed = allocate(recorded->count, sizeof *search.placed),
        .steps = allocate(recorded->count, sizeof *search.steps),
    };
    for (size_t i = 0; i < recorded->count; i++) {
        bool pending = call_is_pending(&recorded->calls[i]);
        search.owed += !pending;
        search.placed[i] = pending && is_weak(&search, i); /* nothing depends on it */
    }
    verdict found = extend(&search, 0, 0) ? VERDICT_HOLDS : explain(&search, report);
    free(search.steps);
    free(search.placed);
    free(search.by_start);
    hash_set_free(&search.visited);
    trail_free(&search.trail);
    return found;
}
