#include "check/sequence_calls.h"

#include <stdlib.h>

#include "base/audit.h"
#include "base/large.h"
#include "base/order.h"
#include "check/index_list.h"

#define NO_SUCH_COUNT UINT64_MAX

/* False if the search has no use for the call. */
static bool describe(const history *recorded, const call *made, sequence_call *node) {
    const method *called = &recorded->type->methods[made->method];
    bool pending = call_is_pending(made), waits = history_method_waits(recorded, made->method);
    if (called->result == RESULT_LIST || (pending && called->effect == EFFECT_READS))
        return false;
    node->value = made->result;
    if (called->effect == EFFECT_ADDS && (pending || made->result)) {
        node->kind = STEP_ADD;
        node->value = made->arguments[0];
    } else if (called->effect == EFFECT_ADDS) {
        node->kind = STEP_COUNT;
        node->value = waits || !history_bound(recorded) ? NO_SUCH_COUNT : history_bound(recorded);
        node->or_closed = true;
    } else if (called->effect == EFFECT_UPDATES) {
        assert(recorded->reference->closed);
        node->kind = STEP_CLOSE;
    } else if (called->result == RESULT_NUMBER) {
        node->kind = STEP_COUNT;
    } else if (!pending && made->result == GB_NONE) {
        node->kind = STEP_COUNT;
        node->needs_closed = waits;
    } else {
        node->kind = called->effect == EFFECT_TAKES ? STEP_TAKE : STEP_PEEK;
    }
    return true;
}

static void append(sequence_call *nodes, unsigned order, uint32_t head, uint32_t at) {
    uint32_t last = nodes[head].links[order].previous;
    nodes[at].links[order].next = head;
    nodes[at].links[order].previous = last;
    nodes[last].links[order].next = nodes[head].links[order].previous = at;
}

static void link_to_itself(sequence_call *nodes, uint32_t at) {
    for (unsigned order = 0; order < RING_ORDERS; order++)
        nodes[at].links[order].next = nodes[at].links[order].previous = at;
}

/* `same` are the additions and completed removals of one value. */
static void note_leaving(sequence_call *nodes, const uint32_t *same, size_t count,
                         uint64_t first_pending_take) {
    if (count == 1 && nodes[same[0]].kind == STEP_ADD)
        nodes[same[0]].leaves_from = first_pending_take;
    if (count != 2 || nodes[same[0]].kind == nodes[same[1]].kind)
        return;
    bool adds_first = nodes[same[0]].kind == STEP_ADD;
    sequence_call *add = &nodes[same[!adds_first]], *take = &nodes[same[adds_first]];
    add->leaves_from = take->start;
    add->leaves_by = take->end;
}

/* In a stack a value must leave before any later one is added that outstays it. Knowing so when the
 * value is added saves coming back from its removal, past everything that lay on top of it. */
static void hasten_leaving(sequence_call *nodes, size_t end) {
    uint32_t *by_end = order_by(&nodes->end, sizeof *nodes, end);
    uint32_t *by_leaving = order_by(&nodes->leaves_by, sizeof *nodes, end);
    for (size_t i = 0, ended = 0; nodes[by_leaving[i]].leaves_by != CALL_PENDING; i++) {
        sequence_call *below = &nodes[by_leaving[i]];
        while (ended < end && nodes[by_end[ended]].end < below->leaves_by)
            ended++;
        for (size_t at = ended; at-- > 0 && nodes[by_end[at]].end >= below->leaves_from;) {
            const sequence_call *above = &nodes[by_end[at]];
            if (above->start > below->end && above->leaves_from > below->leaves_by)
                below->leaves_by = above->end;
        }
    }
    free(by_end);
    free(by_leaving);
}

static void look_ahead(sequence_call *nodes, size_t end, bool is_stack) {
    index_list changes = {0};
    uint64_t *values = allocate_large(end, sizeof *values), first_pending_take = CALL_PENDING;
    for (size_t at = RING_HEADS; at < end; at++) {
        if (nodes[at].kind == STEP_TAKE && nodes[at].end == CALL_PENDING) {
            first_pending_take =
                nodes[at].start < first_pending_take ? nodes[at].start : first_pending_take;
        } else if (nodes[at].kind == STEP_ADD || nodes[at].kind == STEP_TAKE) {
            values[changes.count] = nodes[at].value;
            index_list_add(&changes, at);
        }
    }
    uint32_t *order = order_by(values, sizeof *values, changes.count);
    for (size_t i = 0; i < changes.count; i++)
        order[i] = changes.items[order[i]];
    for (size_t first = 0, next = 1; first < changes.count; next++) {
        if (next == changes.count || nodes[order[next]].value != nodes[order[first]].value) {
            note_leaving(nodes, order + first, next - first, first_pending_take);
            first = next;
        }
    }
    free(order);
    free(values);
    free(changes.items);
    if (is_stack)
        hasten_leaving(nodes, end);
    order = order_by(&nodes->leaves_by, sizeof *nodes, end);
    for (size_t i = 0; nodes[order[i]].leaves_by != CALL_PENDING; i++)
        append(nodes, BY_LEAVING, COMPLETED, order[i]);
    free(order);
}

sequence_calls sequence_calls_of(const history *recorded, sequence_rules rules) {
    sequence_calls calls = {allocate_large(RING_HEADS + recorded->count, sizeof(sequence_call)),
                            .all_take_front = true, .all_take_back = true};
    uint32_t at = 0, *by_start = order_by(&recorded->calls->start, sizeof(call), recorded->count);
    for (; at < RING_HEADS; at++) {
        calls.nodes[at].leaves_by = CALL_PENDING;
        link_to_itself(calls.nodes, at);
    }
    for (size_t i = 0; i < recorded->count; i++) {
        const call *made = &recorded->calls[by_start[i]];
        sequence_call *node = &calls.nodes[at];
        *node =
            (sequence_call){made->start, made->end, .leaves_by = CALL_PENDING, .index = by_start[i],
                            .at_front = rules.at_front >> made->method & 1};
        if (!describe(recorded, made, node))
            continue;
        node->is_eager = !rules.counts_only && node->kind == STEP_TAKE && !node->at_front &&
                         !call_is_pending(made);
        calls.additions += node->kind == STEP_ADD;
        calls.all_take_front &= node->kind != STEP_TAKE || node->at_front;
        calls.all_take_back &= node->kind != STEP_TAKE || !node->at_front;
        link_to_itself(calls.nodes, at);
        append(calls.nodes, BY_START, call_is_pending(made) ? PENDING : COMPLETED, at++);
    }
    free(by_start);
    calls.end = at;
    if (!rules.counts_only)
        look_ahead(calls.nodes, at, calls.all_take_back);
    return calls;
}
