/* Depth-first, over one copy of the contents that each move changes and each retreat restores.
 *
 * A bound ties the order of two additions to calls far away: it fixes the order of their removals,
 * and so when there is room. No local rule settles that, hence a search. Two things keep it near to
 * linear. An addition looks ahead to when its value leaves, which rules out most wrong orders at
 * once. And dead_ends.h makes the way back to the remaining ones cheap. */
#include "check/sequence_search.h"

#include <stdlib.h>

#include "base/audit.h"
#include "base/large.h"
#include "check/dead_ends.h"
#include "check/index_list.h"

enum { STEPS_BETWEEN_CLOCKS = 1 << 14, MOST_SHOWN = 10 };

typedef struct {
    uint32_t move;  /* being tried from here, or NO_CALL */
    uint32_t taken; /* the addition that a removal at the back undid */
    reach seen;     /* by the moves that have failed from here */
} frame;

typedef struct {
    sequence_calls calls;
    bool counts_only;
    uint64_t bound;
    held_values held;
    size_t closes;
    uint32_t *slots;     /* the addition at each position */
    uint64_t *first_due; /* entry i is the least leaves_by below position i */
    fingerprint placed;
    dead_ends failed;
    frame *frames;
    size_t depth;
    uint64_t deadline, furthest;
    size_t failures; /* since `furthest` last rose */
    uint32_t stuck;  /* the call that ends at `furthest` */
} sequence_search;

static bool only_reads(const sequence_call *node) {
    return node->kind == STEP_PEEK || node->kind == STEP_COUNT;
}

/* The call after `at` in its ring that could go next, or NO_CALL. */
static uint32_t next_enabled(const sequence_search *work, uint32_t at) {
    uint32_t next = work->calls.nodes[at].links[BY_START].next;
    return next >= RING_HEADS && work->calls.nodes[next].start <= work->deadline ? next : NO_CALL;
}

static void find_deadline(sequence_search *work) {
    uint32_t due = NO_CALL;
    work->deadline = CALL_PENDING;
    for (uint32_t at = COMPLETED; (at = next_enabled(work, at)) != NO_CALL;) {
        if (work->calls.nodes[at].end < work->deadline) {
            work->deadline = work->calls.nodes[at].end;
            due = at;
        }
    }
    if (work->deadline >= work->furthest) {
        work->failures = work->deadline > work->furthest ? 0 : work->failures;
        work->furthest = work->deadline;
        work->stuck = due;
    }
}

static bool overtakes_in_queue(const sequence_search *work, const sequence_call *add) {
    const sequence_call *nodes = work->calls.nodes;
    return nodes[nodes[COMPLETED].links[BY_LEAVING].next].leaves_by < add->leaves_from;
}

/* Whether it would lie on a value that leaves before it, or under one that leaves after it. Which
 * values are held follows from the calls placed, unless a pending removal chose; and then it chose
 * among values with no leaves_by. */
static bool misplaced_in_stack(const sequence_search *work, const sequence_call *add) {
    if (work->first_due[work->held.tail] < add->leaves_from)
        return true;
    for (uint32_t at = COMPLETED; (at = next_enabled(work, at)) != NO_CALL;) {
        const sequence_call *other = &work->calls.nodes[at];
        if (other->kind == STEP_ADD && other->end < add->leaves_from &&
            add->leaves_by < other->leaves_from)
            return true;
    }
    return false;
}

static bool fits(const sequence_search *work, const sequence_call *node, reach *seen) {
    uint32_t count = work->held.tail - work->held.head;
    if (node->kind == STEP_COUNT)
        return work->closes ? node->or_closed || node->value == count
                            : !node->needs_closed && node->value == count;
    if (node->kind == STEP_CLOSE)
        return true;
    if (node->kind == STEP_ADD)
        return count < work->bound && !work->closes &&
               (work->counts_only ||
                !(work->calls.all_take_front
                      ? overtakes_in_queue(work, node)
                      : work->calls.all_take_back && misplaced_in_stack(work, node)));
    if (!count || work->counts_only)
        return count;
    uint32_t position = node->at_front ? work->held.head : work->held.tail - 1;
    reach_widen(seen, node->at_front ? (reach){position + 1, UINT32_MAX} : (reach){0, position});
    const sequence_call *add = &work->calls.nodes[work->slots[position]];
    return node->end == CALL_PENDING ? add->leaves_by == CALL_PENDING : add->value == node->value;
}

/* The order in which moves are tried: by rising end, but a pop before its value can be buried. */
static bool goes_before(const sequence_search *work, uint32_t left, uint32_t right) {
    const sequence_call *one = &work->calls.nodes[left], *other = &work->calls.nodes[right];
    if (one->is_eager != other->is_eager)
        return one->is_eager;
    return one->end < other->end || (one->end == other->end && left < right);
}

/* Of two calls that do the same, the one that ends first can go first. */
static bool has_earlier_twin(const sequence_search *work, uint32_t move) {
    const sequence_call *own = &work->calls.nodes[move];
    bool any_value = work->counts_only || (own->kind == STEP_TAKE && own->end == CALL_PENDING);
    for (uint32_t ring = 0; ring < RING_HEADS; ring++) {
        for (uint32_t at = ring; (at = next_enabled(work, at)) != NO_CALL;) {
            const sequence_call *other = &work->calls.nodes[at];
            if (other->kind == own->kind && other->at_front == own->at_front &&
                (work->counts_only || (any_value ? ring == PENDING : other->value == own->value)) &&
                goes_before(work, at, move))
                return true;
        }
    }
    return false;
}

/* The change to try after `tried`. */
static uint32_t next_change(const sequence_search *work, uint32_t tried, reach *seen) {
    uint32_t best = NO_CALL;
    for (uint32_t ring = 0; ring < RING_HEADS && best == NO_CALL; ring++)
        for (uint32_t at = ring; (at = next_enabled(work, at)) != NO_CALL;)
            if (!only_reads(&work->calls.nodes[at]) &&
                (best == NO_CALL || goes_before(work, at, best)) &&
                (tried == NO_CALL ||
                 (goes_before(work, tried, at) && !has_earlier_twin(work, at))) &&
                fits(work, &work->calls.nodes[at], seen))
                best = at;
    return best;
}

/* A read that fits goes at once, which loses no order. */
static uint32_t choose(const sequence_search *work, frame *top) {
    if (top->move != NO_CALL)
        return only_reads(&work->calls.nodes[top->move]) ? NO_CALL
                                                         : next_change(work, top->move, &top->seen);
    for (uint32_t at = COMPLETED; (at = next_enabled(work, at)) != NO_CALL;)
        if (only_reads(&work->calls.nodes[at]) && fits(work, &work->calls.nodes[at], &top->seen))
            return at;
    return next_change(work, NO_CALL, &top->seen);
}

static void fill_slot(sequence_search *work, uint32_t position, uint32_t add) {
    const sequence_call *node = &work->calls.nodes[add];
    uint64_t due = work->first_due[position];
    work->slots[position] = add;
    work->held.sums[position + 1] = work->held.sums[position] + hash_step(position, node->value);
    work->first_due[position + 1] = node->leaves_by < due ? node->leaves_by : due;
}

static void set_placed(sequence_search *work, frame *from, bool placed) {
    const sequence_call *node = &work->calls.nodes[from->move];
    held_values *held = &work->held;
    sequence_call_set_placed(work->calls.nodes, from->move, placed);
    fingerprint_toggle(&work->placed, from->move);
    if (node->kind == STEP_ADD && placed) {
        fill_slot(work, held->tail++, from->move);
    } else if (node->kind == STEP_ADD) {
        held->tail--;
    } else if (node->kind == STEP_TAKE && node->at_front) {
        held->head = placed ? held->head + 1 : held->head - 1;
    } else if (node->kind == STEP_TAKE && placed) {
        from->taken = work->slots[--held->tail];
    } else if (node->kind == STEP_TAKE) {
        fill_slot(work, held->tail++, from->taken);
    } else if (node->kind == STEP_CLOSE) {
        work->closes = placed ? work->closes + 1 : work->closes - 1;
    }
    assert(held->head <= held->tail && held->tail - held->head <= work->bound);
}

/* It gives up when the dead ends at one obstacle would fill its memory. */
static bool within_limits(const sequence_search *work, check_budget *budget) {
    return budget_has_time(budget) && budget_has_memory(budget, work->failures * sizeof(dead_end));
}

static verdict explore(sequence_search *work, check_budget *budget) {
    work->frames[0] = (frame){.move = NO_CALL, .seen = NO_REACH};
    for (size_t steps = 1; steps % STEPS_BETWEEN_CLOCKS || within_limits(work, budget); steps++) {
        frame *top = &work->frames[work->depth];
        find_deadline(work);
        if (work->deadline == CALL_PENDING)
            return VERDICT_HOLDS;
        bool known = top->move == NO_CALL &&
                     dead_ends_include(&work->failed, work->placed, &work->held, &top->seen);
        if (!known && (top->move = choose(work, top)) != NO_CALL) {
            set_placed(work, top, true);
            work->frames[++work->depth] = (frame){.move = NO_CALL, .seen = NO_REACH};
            continue;
        }
        if (!work->depth)
            return VERDICT_VIOLATED;
        if (!known)
            dead_ends_add(&work->failed, work->placed, &work->held, top->seen,
                          budget->limits.memory_bytes / 2);
        work->failures += !known;
        frame *before = &work->frames[--work->depth];
        reach_widen(&before->seen, top->seen);
        set_placed(work, before, false);
    }
    return VERDICT_INCONCLUSIVE;
}

/* The call that no order gets past, the other calls on its value, and the last ones before it. */
static void explain(const history *recorded, const sequence_search *work, check_report *report) {
    const sequence_call *nodes = work->calls.nodes, *stuck = &nodes[work->stuck];
    check_report_say(report,
                     "No order of the calls can explain %s%s.\nThe cause may lie before the calls "
                     "shown, which are the last.",
                     history_call_text(recorded, &recorded->calls[stuck->index], true).text,
                     work->counts_only ? ", given how many values are held" : "");
    check_report_add(report, stuck->index);
    for (size_t at = work->calls.end, near = 0, same = 0; at-- > RING_HEADS;) {
        bool on_value = stuck->kind != STEP_COUNT && nodes[at].kind != STEP_COUNT &&
                        nodes[at].value == stuck->value;
        if (nodes[at].start <= stuck->end && (on_value ? same++ : near++) < MOST_SHOWN)
            check_report_add(report, nodes[at].index);
    }
}

verdict search_sequence(const history *recorded, sequence_rules rules, check_budget *budget,
                        check_report *report) {
    sequence_search work = {.calls = sequence_calls_of(recorded, rules),
                            .counts_only = rules.counts_only,
                            .bound = history_bound(recorded) ? history_bound(recorded) : UINT64_MAX,
                            .frames = allocate_large(recorded->count + 1, sizeof(frame))};
    work.slots = allocate_large(work.calls.additions, sizeof *work.slots);
    work.held.sums = allocate_large(work.calls.additions + 1, sizeof *work.held.sums);
    work.first_due = allocate_large(work.calls.additions + 1, sizeof *work.first_due);
    work.first_due[0] = CALL_PENDING;
    verdict found = explore(&work, budget);
    if (found == VERDICT_VIOLATED && report)
        explain(recorded, &work, report);
    dead_ends_free(&work.failed);
    free(work.calls.nodes);
    free(work.frames);
    free(work.slots);
    free(work.held.sums);
    free(work.first_due);
    return found;
}
