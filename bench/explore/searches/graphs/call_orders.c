#include "explore/searches/graphs/call_orders.h"

#include "base/audit.h"
#include "explore/searches/graphs/graph_search.h"
#include "explore/searches/graphs/path.h"

typedef struct {
    uint64_t calls;
    event_index first[MAX_EXPLORED_CALLS], last[MAX_EXPLORED_CALLS];
} call_spans;

static unsigned lowest(uint64_t calls) {
    return (unsigned)__builtin_ctzll(calls);
}

/* Under sc every event is a step, and so has an origin. */
static void find_spans(call_spans *out) {
    assert(!execution.memory.weak);
    out->calls = 0;
    for (event_index index = 1; index <= execution.memory.graph.count; index++) {
        unsigned call = origins[index].call;
        if (call == NO_CALL)
            continue;
        if (!(out->calls & call_bit(call)))
            out->first[call] = index;
        out->calls |= call_bit(call);
        out->last[call] = index;
    }
}

void call_constraints_of_graph(call_constraints *out) {
    call_spans spans;
    find_spans(&spans);
    out->calls = spans.calls;
    event_set pasts[MAX_EXPLORED_THREADS];
    memset(pasts, 0, execution.plan.threads * sizeof *pasts);
    for (event_index index = 1; index <= execution.memory.graph.count; index++) {
        unsigned call = origins[index].call;
        if (call == NO_CALL || spans.last[call] != index)
            continue;
        event_set *past = &pasts[event_at(index)->thread];
        graph_add_past(&execution.memory, past, index);
        uint64_t begun = 0, ended = 0;
        for (uint64_t rest = spans.calls; rest; rest &= rest - 1) {
            unsigned other = lowest(rest);
            begun |= (uint64_t)event_set_has(past, spans.first[other]) << other;
            ended |= (uint64_t)event_set_has(past, spans.last[other]) << other;
        }
        out->needs_begun[call] = begun;
        out->needs_ended[call] = ended & ~call_bit(call);
    }
}

typedef struct {
    const call_constraints *constraints;
    uint64_t earlier; /* the calls of the prefix */
    uint64_t returning;
    bool (*visit)(void *context);
    void *context;
} ordering;

typedef struct {
    uint64_t begun, ended, time;
    unsigned returns;
} moment;

static moment begin_calls(const ordering *work, moment now, uint64_t calls) {
    for (uint64_t rest = calls & ~now.begun; rest; rest &= rest - 1) {
        explored_call *call = &execution.result.calls[lowest(rest)];
        call->start = now.time++;
        call->predecessors = work->earlier | now.ended;
    }
    now.begun |= calls;
    return now;
}

static moment end_call(const ordering *work, moment now, unsigned call) {
    now = begin_calls(work, now, work->constraints->needs_begun[call]);
    execution.result.calls[call].end = now.time++;
    execution.result.return_order[now.returns++] = (uint8_t)call;
    now.ended |= call_bit(call);
    return now;
}

/* A call begins only when a return needs it to, and returns at once if that needs nothing new. */
static bool order_from(const ordering *work, moment now) {
    const call_constraints *given = work->constraints;
    uint64_t can_end = 0;
    for (uint64_t rest = work->returning & ~now.ended; rest; rest &= rest - 1) {
        unsigned call = lowest(rest);
        if (given->needs_ended[call] & work->returning & ~now.ended)
            continue;
        if (!(given->needs_begun[call] & ~now.begun))
            return order_from(work, end_call(work, now, call));
        can_end |= call_bit(call);
    }
    if (!can_end) {
        begin_calls(work, now, given->calls);
        return work->visit(work->context);
    }
    for (; can_end; can_end &= can_end - 1)
        if (!order_from(work, end_call(work, now, lowest(can_end))))
            return false;
    return true;
}

bool call_orders_visit(const call_constraints *constraints, bool (*visit)(void *context),
                       void *context) {
    const execution_result *ran = &execution.result;
    ordering work = {constraints, 0, constraints->calls & ran->returned, visit, context};
    moment start = {.time = UINT64_MAX};
    for (uint64_t rest = constraints->calls; rest; rest &= rest - 1)
        if (ran->calls[lowest(rest)].start < start.time)
            start.time = ran->calls[lowest(rest)].start;
    while (start.returns < ran->return_count &&
           !(constraints->calls & call_bit(ran->return_order[start.returns])))
        work.earlier |= call_bit(ran->return_order[start.returns++]);
    return order_from(&work, start);
}

static bool follows_earlier_calls(event_index index, const event_set *done, const void *context) {
    const call_spans *spans = context;
    unsigned call = origins[index].call;
    if (call == NO_CALL || spans->first[call] != index)
        return true;
    for (uint64_t rest = execution.result.calls[call].predecessors & spans->calls; rest;
         rest &= rest - 1)
        if (!event_set_has(done, spans->last[lowest(rest)]))
            return false;
    return true;
}

static unsigned variant_of(const event_index *order, unsigned place) {
    const graph_event *event = event_at(order[place]);
    const event_origin *origin = &origins[order[place]];
    if (!event->location)
        return origin->is_choice ? origin->option : 0;
    if (origin->option >= OPTION_SPURIOUS)
        return VARIANT_SPURIOUS;
    unsigned later_stores = 0;
    for (unsigned earlier = 0; earlier < place; earlier++) {
        const graph_event *other = event_at(order[earlier]);
        later_stores += other->location == event->location && other->writes &&
                        other->rank > event_place(&execution.memory.graph, event);
    }
    return later_stores;
}

decision graph_decision(const event_index *order, unsigned place) {
    return (decision){event_at(order[place])->thread, (uint8_t)variant_of(order, place)};
}

unsigned graph_schedule(decision *out, bool in_call_order) {
    call_spans spans;
    if (in_call_order)
        find_spans(&spans);
    event_index order[MAX_EVENTS];
    graph_running_order(&execution.memory, order, in_call_order ? follows_earlier_calls : NULL,
                        &spans);
    unsigned count = 0;
    for (unsigned place = 0; place < execution.memory.graph.count; place++)
        if (event_takes_a_turn(event_at(order[place])))
            out[count++] = graph_decision(order, place);
    return count;
}
