/* Completed calls are tried by rising end, then pending ones. Of two identical calls that could
 * both go next, only the one that ends first is tried: any order that places the other first still
 * works with the two swapped. That needs an order of intervals, so `predecessors` turns it off. */
#include "check/frontier.h"

#include <stdlib.h>
#include <string.h>

#include "base/audit.h"
#include "base/large.h"

enum { TWIN_WITHIN = 256 };

static const search_move no_move = {NO_MEMBER, 0};

static bool same_operation(const specification *spec, const call *left, const call *right) {
    if (left->method != right->method)
        return false;
    const argument_kind *kinds = spec->recorded->type->methods[left->method].arguments;
    for (unsigned i = 0; i < MAX_ARGUMENTS && kinds[i]; i++)
        if (left->arguments[i] != right->arguments[i])
            return false;
    return !spec->recorded->type->user_defined || left->thread == right->thread;
}

static uint32_t find_twin(const frontier *calls, const call *made) {
    uint32_t at = calls->nodes[calls->pending].previous;
    for (int looked = 0; at != calls->pending && looked < TWIN_WITHIN; looked++) {
        if (same_operation(calls->task->spec, calls->nodes[at].made, made))
            return at;
        at = calls->nodes[at].previous;
    }
    return NO_MEMBER;
}

frontier frontier_create(const search_task *task) {
    const history *recorded = task->spec->recorded;
    frontier calls = {.task = task,
                      .predecessors = recorded->predecessors,
                      .nodes = allocate_large(task->count + 2, sizeof(frontier_node)),
                      .completed = (uint32_t)task->count,
                      .pending = (uint32_t)task->count + 1,
                      .placed = allocate_large(task->count, sizeof(bool))};
    for (uint32_t head = calls.completed; head <= calls.pending; head++)
        calls.nodes[head].next = calls.nodes[head].previous = head;
    for (uint32_t member = 0; member < task->count; member++) {
        const call *made = &recorded->calls[task->members[member]];
        bool pending = call_is_pending(made), excused = task->excused && task->excused[member];
        bool only_reads = task->spec->only_reads(task->spec, made);
        if (only_reads && (pending || excused || made->leeway))
            continue;
        uint32_t head = pending ? calls.pending : calls.completed;
        calls.nodes[member] = (frontier_node){
            .made = made,
            .next = head,
            .previous = calls.nodes[head].previous,
            .twin = pending && !calls.predecessors ? find_twin(&calls, made) : NO_MEMBER,
            .only_reads = only_reads,
            .excused = excused && !pending};
        frontier_restore(&calls, member);
    }
    return calls;
}

void frontier_free(frontier *calls) {
    free(calls->nodes);
    free(calls->placed);
}

static void set_placed(frontier *calls, uint32_t member, bool placed) {
    calls->placed[member] = placed;
    if (calls->predecessors && !call_is_pending(calls->nodes[member].made))
        calls->waiting ^= (uint64_t)1 << calls->task->members[member];
}

void frontier_place(frontier *calls, uint32_t member) {
    assert(!calls->placed[member]);
    const frontier_node *node = &calls->nodes[member];
    calls->nodes[node->previous].next = node->next;
    calls->nodes[node->next].previous = node->previous;
    set_placed(calls, member, true);
}

void frontier_restore(frontier *calls, uint32_t member) {
    const frontier_node *node = &calls->nodes[member];
    calls->nodes[node->previous].next = calls->nodes[node->next].previous = member;
    set_placed(calls, member, false);
}

uint64_t frontier_deadline(frontier *calls) {
    if (calls->predecessors)
        return calls->waiting ? CALL_PENDING - 1 : CALL_PENDING;
    uint64_t deadline = CALL_PENDING;
    for (uint32_t at = calls->nodes[calls->completed].next;
         at != calls->completed && calls->nodes[at].made->start <= deadline;
         at = calls->nodes[at].next) {
        deadline = calls->nodes[at].made->end < deadline ? calls->nodes[at].made->end : deadline;
        calls->work++;
    }
    return deadline;
}

/* The first call after `at` in its ring that no unplaced call precedes, or NO_MEMBER. */
static inline uint32_t next_enabled(const frontier *calls, const position *here, uint32_t at) {
    for (at = calls->nodes[at].next; at < calls->completed; at = calls->nodes[at].next) {
        if (!calls->predecessors)
            return calls->nodes[at].made->start <= here->deadline ? at : NO_MEMBER;
        if (!(calls->predecessors[calls->task->members[at]] & calls->waiting))
            return at;
    }
    return NO_MEMBER;
}

static unsigned choices_of(const frontier *calls, const call *made) {
    return method_choices(&calls->task->spec->recorded->type->methods[made->method]);
}

static bool changes_state(const specification *spec, const position *here) {
    return spec->next.count != here->count ||
           memcmp(spec->next.words, here->words, here->count * sizeof *here->words) != 0;
}

/* The first of the member's choices, from `choice` on, that fits. A call that need not take effect
 * has one more than its method: to do nothing, which can wait until its time is up. */
static search_move fit(frontier *calls, const position *here, uint32_t member, uint32_t choice) {
    const frontier_node *node = &calls->nodes[member];
    specification *spec = calls->task->spec;
    bool any_result =
        node->excused || call_is_pending(node->made) || node->made->leeway == LEEWAY_ANYTHING;
    bool may_do_nothing = node->made->leeway != LEEWAY_NONE;
    unsigned choices = choices_of(calls, node->made);
    for (; choice < choices; choice++) {
        calls->work += 4 + here->count;
        if (spec->step(spec, here->words, here->count, node->made, choice, any_result) &&
            (!may_do_nothing || changes_state(spec, here)))
            return (search_move){member, choice};
    }
    if (choice > choices || !(node->excused || may_do_nothing) ||
        (!calls->predecessors && node->made->end > here->deadline))
        return no_move;
    spec_state_copy(&spec->next, here->words, here->count);
    return (search_move){member, choice};
}

bool frontier_uses_up(const frontier *calls, search_move move) {
    const frontier_node *node = &calls->nodes[move.member];
    if (!calls->task->repeat_optional)
        return true;
    return node->excused ? move.choice == choices_of(calls, node->made)
                         : !call_is_pending(node->made);
}

uint32_t frontier_fitting_read(frontier *calls, const position *here) {
    for (uint32_t at = next_enabled(calls, here, calls->completed); at != NO_MEMBER;
         at = next_enabled(calls, here, at))
        if (calls->nodes[at].only_reads && fit(calls, here, at, 0).member != NO_MEMBER)
            return at;
    return NO_MEMBER;
}

static bool ends_before(const frontier *calls, uint32_t left, uint32_t right) {
    uint64_t left_end = calls->nodes[left].made->end, right_end = calls->nodes[right].made->end;
    return left_end < right_end || (left_end == right_end && left < right);
}

static bool has_earlier_twin(frontier *calls, const position *here, uint32_t member) {
    const frontier_node *node = &calls->nodes[member];
    if (calls->predecessors || node->excused || node->made->leeway)
        return false;
    if (node->twin != NO_MEMBER && !calls->placed[node->twin])
        return true;
    for (uint32_t at = next_enabled(calls, here, calls->completed); at != NO_MEMBER;
         at = next_enabled(calls, here, at)) {
        const call *other = calls->nodes[at].made;
        calls->work++;
        if (calls->nodes[at].excused || other->leeway ||
            !same_operation(calls->task->spec, node->made, other) ||
            !ends_before(calls, at, member))
            continue;
        if (call_is_pending(node->made)
                ? choices_of(calls, other) == 1 && fit(calls, here, at, 0).member != NO_MEMBER
                : other->result == node->made->result)
            return true;
    }
    return false;
}

static bool is_guessed_later(const frontier *calls, const position *here, uint32_t member) {
    const search_task *task = calls->task;
    for (uint32_t at = calls->completed; (at = next_enabled(calls, here, at)) != NO_MEMBER;)
        if (task->goes_first(task->guess, calls->nodes[at].made, calls->nodes[member].made))
            return true;
    return false;
}

static search_move next_completed(frontier *calls, const position *here, uint32_t tried) {
    search_move best = no_move;
    bool next_is_lost = false; /* a call with leeway may step the reference and still not fit */
    for (uint32_t at = next_enabled(calls, here, calls->completed); at != NO_MEMBER;
         at = next_enabled(calls, here, at)) {
        if (calls->nodes[at].only_reads ||
            (best.member != NO_MEMBER && ends_before(calls, best.member, at)))
            continue;
        if (tried != NO_MEMBER &&
            (!ends_before(calls, tried, at) || has_earlier_twin(calls, here, at)))
            continue;
        if (calls->task->goes_first && is_guessed_later(calls, here, at))
            continue;
        search_move move = fit(calls, here, at, 0);
        best = move.member == NO_MEMBER ? best : move;
        next_is_lost = move.member == NO_MEMBER && (next_is_lost || calls->nodes[at].made->leeway);
    }
    return best.member != NO_MEMBER && next_is_lost ? fit(calls, here, best.member, best.choice)
                                                    : best;
}

search_move frontier_next_move(frontier *calls, const position *here, search_move tried) {
    bool first = tried.member == NO_MEMBER;
    bool among_pending = !first && call_is_pending(calls->nodes[tried.member].made);
    search_move move = first ? no_move : fit(calls, here, tried.member, tried.choice + 1);
    if (move.member == NO_MEMBER && !among_pending)
        move = next_completed(calls, here, tried.member);
    if (move.member != NO_MEMBER)
        return move;
    for (uint32_t at = next_enabled(calls, here, among_pending ? tried.member : calls->pending);
         at != NO_MEMBER; at = next_enabled(calls, here, at)) {
        calls->work++;
        if (!has_earlier_twin(calls, here, at) && (move = fit(calls, here, at, 0)).member == at)
            return move;
    }
    return no_move;
}
