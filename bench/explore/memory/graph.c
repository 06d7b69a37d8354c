#include "explore/memory/graph.h"

#include "base/audit.h"
#include "explore/memory/seq_cst.h"
#include "explore/memory/step.h"

enum { RANK_STEP = 4 };

void graph_reset(memory_state *memory, unsigned unchanged) {
    execution_graph *graph = &memory->graph;
    graph->count = 0;
    graph->seq_cst_count = 0;
    graph->lost = false;
    memset(graph->last, 0, sizeof graph->last);
    seq_cst_forget_after(unchanged);
}

/* Fills in the next event without counting it. A store's rank falls between its neighbours'. */
static inline graph_event *describe(memory_state *memory, const graph_step *step) {
    execution_graph *graph = &memory->graph;
    const atomic_op *op = step->op;
    graph_event *event = &graph->events[graph->count + 1];
    *event = (graph_event){.after = step->view->now - step->view->lane,
                           .in_thread = graph->last[step->view->thread],
                           .thread = (uint8_t)step->view->thread,
                           .is_fence = op->kind == OP_FENCE};
    int order = op->order;
    const location *where = step->where;
    if (where) {
        assert(step->back < where->count);
        const store *source = store_back(where, step->back);
        event->location = (uint16_t)(where - memory->locations);
        event->in_location = where->last_event;
        event->source = where->last_store;
        for (unsigned back = 0; back < step->back; back++)
            event->source = graph->events[event->source].earlier_store;
        event->reads = op->kind != OP_STORE;
        event->writes = would_write(op, source->value, step->spurious ? VARIANT_SPURIOUS : 0);
        event->rank = (uint16_t)(graph->events[event->source].rank + RANK_STEP / 2);
        event->sees_latest = !memory->weak || op->label || op->sees_latest || step->spurious;
        order = op->kind == OP_CAS && !event->writes ? op->failure_order : order;
        if (event->reads)
            event->after = clock_join(event->after, source->released & if_acquiring(memory, order));
    } else if (event->is_fence) {
        event->after =
            clock_join(event->after, step->view->for_acquire_fence & if_acquiring(memory, order));
    }
    event->seq_cst = memory->weak && order == __ATOMIC_SEQ_CST;
    return event;
}

static void insert_store(execution_graph *graph, location *where, event_index added) {
    graph_event *event = &graph->events[added];
    event_index *link = &where->last_store;
    for (; *link != event->source; link = &graph->events[*link].earlier_store)
        graph->events[*link].rank += RANK_STEP;
    *link = added;
    event->earlier_store = event->source;
    event->rank += RANK_STEP / 2;
}

void graph_add(memory_state *memory, const graph_step *step) {
    execution_graph *graph = &memory->graph;
    location *where = step->where;
    graph->lost |= graph->count + 1 == MAX_EVENTS || (where && where->size != step->op->size);
    if (graph->lost)
        return;
    const graph_event *event = describe(memory, step);
    view_tick(step->view);
    event_index added = graph->last[step->view->thread] = ++graph->count;
    graph->seq_cst_count += event->seq_cst;
    if (where)
        where->last_event = added;
    if (where && event->writes)
        insert_store(graph, where, added);
}

bool graph_is_consistent(const execution_graph *graph) {
    const graph_event *events = graph->events;
    for (unsigned index = 1; index <= graph->count; index++) {
        const graph_event *event = &events[index], *source = &events[event->source];
        bool follows_own_thread = event->in_thread < index &&
                                  events[event->in_thread].after[event->thread] < event_time(event);
        bool uses_a_store = !event->source || (event->source < index && source->writes &&
                                               source->location == event->location);
        bool is_ranked = event->rank == events[event->earlier_store].rank + RANK_STEP;
        bool is_atomic = !event->reads || event->earlier_store == event->source;
        if (!follows_own_thread || !uses_a_store || (event->writes && !(is_ranked && is_atomic)))
            return false;
    }
    return true;
}

/* Calls `visit` with each event that has to run just before this one. */
static inline __attribute__((always_inline)) void
visit_predecessors(const memory_state *memory, const graph_event *event,
                   void (*visit)(event_index, void *), void *context) {
    visit(event->in_thread, context);
    if (event->reads)
        visit(event->source, context);
    if (!event->writes)
        return;
    const graph_event *events = memory->graph.events;
    /* Under sc the store before it stands for all that is earlier still. */
    unsigned lowest = memory->weak ? 0 : events[event->earlier_store].rank;
    for (event_index other = memory->locations[event->location].last_event; other;
         other = events[other].in_location) {
        unsigned place = event_place(&memory->graph, &events[other]);
        if (events[other].sees_latest && place < event->rank && place >= lowest)
            visit(other, context);
    }
}

typedef struct {
    event_set *found;
    unsigned count;
    event_index unvisited[MAX_EVENTS];
} past_walk;

static inline void reach(event_index index, void *context) {
    past_walk *walk = context;
    if (!index || event_set_has(walk->found, index))
        return;
    event_set_add(walk->found, index);
    walk->unvisited[walk->count++] = index;
}

void graph_add_past(const memory_state *memory, event_set *past, event_index last) {
    past_walk walk;
    walk.found = past;
    walk.count = 0;
    reach(last, &walk);
    while (walk.count)
        visit_predecessors(memory, &memory->graph.events[walk.unvisited[--walk.count]], reach,
                           &walk);
}

/* Whether a store after the event's source is in `past`. */
static bool has_later_store(const memory_state *memory, const event_set *past,
                            const graph_event *event) {
    for (event_index later = memory->locations[event->location].last_store; later != event->source;
         later = memory->graph.events[later].earlier_store)
        if (event_set_has(past, later))
            return true;
    return false;
}

static bool can_run_before_later_stores(const memory_state *memory, const graph_event *event,
                                        const event_set *own_past) {
    if (has_later_store(memory, own_past, event))
        return false;
    /* Under sc no store runs before one that it follows. */
    if (!memory->weak || !event->reads)
        return true;
    event_set past = *own_past;
    graph_add_past(memory, &past, event->source);
    return !has_later_store(memory, &past, event);
}

/* What coherence alone allows the step, or its spurious failure. */
static uint32_t coherent_options(const thread_view *view, const location *where,
                                 const atomic_op *op, bool spurious) {
    uint32_t options = 0;
    for (unsigned back = 0; back < where->count; back++) {
        const store *candidate = store_back(where, back);
        bool fits = spurious ? candidate->value == op->expected : !splits_update(where, op, back);
        options |= (uint32_t)fits << back;
        if (clock_lanes_after(candidate->seen, view->now) != ALL_LANES)
            break;
    }
    return options;
}

/* An event on the latest store has nothing after it, so only the others can close a cycle. */
uint32_t graph_options(memory_state *memory, graph_step step, uint32_t wanted) {
    execution_graph *graph = &memory->graph;
    assert(step.where && !graph->lost);
    uint32_t options = wanted & coherent_options(step.view, step.where, step.op, step.spurious);
    event_set own_past;
    bool knows_past = false;
    for (uint32_t rest = options & ~1U; rest; rest &= rest - 1) {
        step.back = (unsigned)__builtin_ctz(rest);
        const graph_event *event = describe(memory, &step);
        if (event->sees_latest && !knows_past) {
            own_past = (event_set){{0}};
            graph_add_past(memory, &own_past, event->in_thread);
            knows_past = true;
        }
        if ((event->sees_latest && !can_run_before_later_stores(memory, event, &own_past)) ||
            (graph->seq_cst_count && !seq_cst_allows_next(graph)))
            options &= ~(1U << step.back);
    }
    return options;
}

typedef struct {
    event_set done;
    bool ready;
} readiness;

static void require_done(event_index index, void *context) {
    readiness *test = context;
    test->ready &= !index || event_set_has(&test->done, index);
}

void graph_running_order(const memory_state *memory, event_index *order,
                         bool (*may_run)(event_index next, const event_set *done,
                                         const void *context),
                         const void *context) {
    const execution_graph *graph = &memory->graph;
    readiness test = {0};
    unsigned thread = 0;
    for (unsigned placed = 0; placed < graph->count; placed++) {
        event_index chosen = NO_EVENT;
        for (event_index index = 1; index <= graph->count; index++) {
            const graph_event *event = &graph->events[index];
            test.ready = !event_set_has(&test.done, index) && (!chosen || event->thread == thread);
            if (test.ready)
                visit_predecessors(memory, event, require_done, &test);
            if (test.ready && (!may_run || may_run(index, &test.done, context)))
                chosen = index;
        }
        assert(chosen);
        event_set_add(&test.done, order[placed] = chosen);
        thread = graph->events[chosen].thread;
    }
}
