/* A search for queues with repeated values that never holds the queue's contents.
 *
 * The k-th dequeue takes the k-th enqueue's value, so an order is a sequence of such pairs, with
 * empty dequeues between them. If every call takes effect as early as it can, what may come next
 * depends only on which calls are left. A wrong guess thus shows at once, and not when the value
 * reaches the front.
 *
 * Of two calls with one value that could both go next, the one that ends first can: swap them in
 * any order that works. If each call of a pair ends first of all those left with its value, some
 * order pairs them, and moving the pair to the front spoils nothing. Then there is no choice to
 * make. Only an empty dequeue upsets this, by having to come before a dequeue that starts later. */
#include <stdlib.h>

#include "base/large.h"
#include "base/memory.h"
#include "base/order.h"
#include "check/container_search.h"
#include "check/lifetimes.h"
#include "check/memo.h"
#include "refs/queue.h"

enum { ADDS, TAKES, PENDING_TAKES, RINGS, MOST_SHOWN = 12, WORK_BETWEEN_CLOCKS = 1 << 16 };

typedef struct {
    uint64_t start, end;
    gb_value value;
    uint32_t next, previous, index;
} node;

typedef struct {
    uint32_t add, take; /* an empty dequeue has NO_CALL to add */
    size_t depth;       /* how many moves come before it */
    uint64_t slack;     /* that it uses up: calls that could wait are best kept */
    uint64_t now;       /* the latest start of a dequeue so far, this one included */
} move;

typedef struct {
    move *items;
    size_t count, capacity;
} move_list;

typedef struct {
    node *nodes; /* the heads of the rings, which are by rising start, and then the calls */
    move_list path, untried;
    fingerprint placed;
    memo visited;
    check_budget *budget;
    uint64_t work, next_clock;
    uint64_t add_deadline, take_deadline, first_empty, now; /* at the end of the path */
    uint64_t furthest;
    uint32_t stuck[MOST_SHOWN]; /* there: the dequeue that must end, and the next enqueues */
    size_t stuck_count;
} pair_search;

static node *link_calls(const history *recorded) {
    node *nodes = allocate_large(RINGS + recorded->count, sizeof *nodes);
    for (uint32_t ring = 0; ring < RINGS; ring++)
        nodes[ring] = (node){.next = ring, .previous = ring};
    uint32_t *order = order_by(&recorded->calls->start, sizeof(call), recorded->count);
    for (uint32_t i = 0, at = RINGS; i < recorded->count; i++) {
        const call *made = &recorded->calls[order[i]];
        if (made->method != QUEUE_ENQUEUE && made->method != QUEUE_DEQUEUE)
            continue;
        bool adds = made->method == QUEUE_ENQUEUE;
        uint32_t ring = adds ? ADDS : call_is_pending(made) ? PENDING_TAKES : TAKES;
        nodes[at] =
            (node){made->start,          made->end, adds ? made->arguments[0] : made->result, ring,
                   nodes[ring].previous, order[i]};
        nodes[nodes[at].previous].next = nodes[ring].previous = at;
        at++;
    }
    free(order);
    return nodes;
}

/* Undo in reverse order. */
static void set_placed(pair_search *walk, uint32_t at, bool placed) {
    if (at == NO_CALL)
        return;
    const node *own = &walk->nodes[at];
    walk->nodes[own->previous].next = placed ? own->next : at;
    walk->nodes[own->next].previous = placed ? own->previous : at;
    fingerprint_toggle(&walk->placed, at);
}

static void play(pair_search *walk, move next) {
    while (walk->path.count > next.depth) {
        const move *last = &walk->path.items[--walk->path.count];
        set_placed(walk, last->take, false);
        set_placed(walk, last->add, false);
    }
    set_placed(walk, next.add, true);
    set_placed(walk, next.take, true);
    APPEND(&walk->path, items, next);
    walk->now = next.now;
}

/* The call after `at` in its ring if it starts by `time`, or else NO_CALL. */
static uint32_t next_by(pair_search *walk, uint32_t at, uint64_t time) {
    uint32_t next = walk->nodes[at].next;
    walk->work++;
    return next >= RINGS && walk->nodes[next].start <= time ? next : NO_CALL;
}

static uint64_t deadline_of(pair_search *walk, uint32_t ring) {
    uint64_t deadline = NEVER;
    for (uint32_t at = ring; (at = next_by(walk, at, deadline)) != NO_CALL;)
        deadline = walk->nodes[at].end < deadline ? walk->nodes[at].end : deadline;
    return deadline;
}

/* Of the calls with that value that could go next, the one that ends first, or NO_CALL. */
static uint32_t most_urgent(pair_search *walk, uint32_t ring, gb_value value) {
    bool adds_first = ring == ADDS && walk->add_deadline < walk->take_deadline;
    uint64_t deadline = adds_first ? walk->add_deadline : walk->take_deadline;
    uint32_t best = NO_CALL;
    for (uint32_t at = ring; (at = next_by(walk, at, deadline)) != NO_CALL;)
        if (walk->nodes[at].value == value &&
            (best == NO_CALL || walk->nodes[at].end < walk->nodes[best].end))
            best = at;
    return best;
}

static bool encloses_a_twin(pair_search *walk, uint32_t outer) {
    const node *own = &walk->nodes[outer];
    for (uint32_t at = outer; (at = next_by(walk, at, own->end)) != NO_CALL;)
        if (walk->nodes[at].value == own->value && walk->nodes[at].end < own->end)
            return true;
    return false;
}

static bool cannot_delay_an_empty(const pair_search *walk, uint32_t take) {
    uint64_t start = walk->nodes[take].start;
    return start <= walk->first_empty || start <= walk->now || start <= walk->add_deadline;
}

static bool twin_goes_first(pair_search *walk, uint32_t take, gb_value value) {
    uint32_t twin = most_urgent(walk, TAKES, value);
    return twin != NO_CALL && twin != take && cannot_delay_an_empty(walk, twin);
}

static void offer(pair_search *walk, uint32_t add, uint32_t take) {
    const node *taking = &walk->nodes[take];
    uint64_t slack = (taking->end - walk->take_deadline) / 2 +
                     (add == NO_CALL ? 0 : (walk->nodes[add].end - walk->add_deadline) / 2);
    APPEND(&walk->untried, items,
           (move){add, take, walk->path.count, slack,
                  taking->start > walk->now ? taking->start : walk->now});
}

static bool within_limits(pair_search *walk) {
    if (walk->work < walk->next_clock)
        return !walk->budget->out_of_time && !walk->budget->out_of_memory;
    walk->next_clock = walk->work + WORK_BETWEEN_CLOCKS;
    size_t moves = walk->path.capacity + walk->untried.capacity;
    return budget_has_time(walk->budget) &&
           budget_has_memory(walk->budget,
                             2 * memo_bytes_needed(&walk->visited) + moves * sizeof(move));
}

/* Returns whether the move it offered is as good as any. */
static bool offer_take(pair_search *walk, uint32_t take) {
    const node *taking = &walk->nodes[take];
    if (taking->value == GB_NONE) {
        bool fits = taking->start <= walk->add_deadline && walk->now <= walk->add_deadline;
        if (fits)
            offer(walk, NO_CALL, take);
        return fits;
    }
    uint32_t add = most_urgent(walk, ADDS, taking->value);
    if (add == NO_CALL || twin_goes_first(walk, take, taking->value))
        return false;
    offer(walk, add, take);
    return cannot_delay_an_empty(walk, take) && !encloses_a_twin(walk, add) &&
           !encloses_a_twin(walk, take);
}

/* Pending dequeues differ only in their starts, so the earliest is used first. */
static void offer_pending_take(pair_search *walk) {
    uint32_t take = next_by(walk, PENDING_TAKES, walk->take_deadline);
    for (uint32_t add = ADDS; take != NO_CALL &&
                              (add = next_by(walk, add, walk->add_deadline)) != NO_CALL &&
                              within_limits(walk);) {
        gb_value value = walk->nodes[add].value;
        if (walk->nodes[add].end != NEVER && most_urgent(walk, ADDS, value) == add &&
            !twin_goes_first(walk, take, value))
            offer(walk, add, take);
    }
}

static int by_falling_slack(const void *left, const void *right) {
    const move *a = left, *b = right;
    if (a->slack != b->slack)
        return a->slack < b->slack ? 1 : -1;
    return a->add != b->add ? (a->add < b->add) - (a->add > b->add) : a->take < b->take ? 1 : -1;
}

static void offer_moves(pair_search *walk) {
    size_t first = walk->untried.count;
    walk->first_empty = NEVER;
    for (uint32_t at = TAKES;
         walk->first_empty == NEVER && (at = next_by(walk, at, walk->take_deadline)) != NO_CALL;)
        walk->first_empty = walk->nodes[at].value == GB_NONE ? walk->nodes[at].start : NEVER;
    for (uint32_t at = TAKES;
         (at = next_by(walk, at, walk->take_deadline)) != NO_CALL && within_limits(walk);) {
        if (offer_take(walk, at)) {
            walk->untried.items[first] = walk->untried.items[walk->untried.count - 1];
            walk->untried.count = first + 1;
            return;
        }
    }
    offer_pending_take(walk);
    if (walk->untried.count > first)
        qsort(walk->untried.items + first, walk->untried.count - first, sizeof(move),
              by_falling_slack);
}

static void note_furthest(pair_search *walk) {
    walk->furthest = walk->take_deadline;
    walk->stuck_count = 1;
    for (uint32_t at = TAKES; (at = next_by(walk, at, walk->take_deadline)) != NO_CALL;)
        if (walk->nodes[at].end == walk->take_deadline)
            walk->stuck[0] = walk->nodes[at].index;
    for (uint32_t at = ADDS;
         walk->stuck_count < MOST_SHOWN && (at = next_by(walk, at, walk->add_deadline)) != NO_CALL;)
        walk->stuck[walk->stuck_count++] = walk->nodes[at].index;
}

static verdict explore(pair_search *walk) {
    for (;;) {
        walk->take_deadline = deadline_of(walk, TAKES);
        if (walk->take_deadline == NEVER)
            return VERDICT_HOLDS;
        if (!memo_covers(&walk->visited, walk->placed, 0, NULL)) {
            walk->add_deadline = deadline_of(walk, ADDS);
            if (walk->take_deadline >= walk->furthest)
                note_furthest(walk);
            offer_moves(walk);
        }
        if (!within_limits(walk))
            return VERDICT_INCONCLUSIVE;
        if (!walk->untried.count)
            return VERDICT_VIOLATED;
        play(walk, walk->untried.items[--walk->untried.count]);
    }
}

verdict search_queue(const history *recorded, check_budget *budget, check_report *report) {
    pair_search walk = {.nodes = link_calls(recorded), .budget = budget};
    verdict found = explore(&walk);
    if (found == VERDICT_VIOLATED && report) {
        check_report_say(report,
                         "No order of the calls can explain %s.\nThe enqueues shown were next at "
                         "the front. The cause may lie before them.",
                         history_call_text(recorded, &recorded->calls[walk.stuck[0]], true).text);
        for (size_t i = 0; i < walk.stuck_count; i++)
            check_report_add(report, walk.stuck[i]);
    }
    memo_free(&walk.visited);
    free(walk.path.items);
    free(walk.untried.items);
    free(walk.nodes);
    return found;
}
