/* Why waiting may be left until it is asked for: suppose that some graph has read r take its value
 * from a store that comes later. Of the events that lead to that store, take those up to the first
 * that writes r's location. None depends on r, so they also happen, in some execution, when r reads
 * a store that is already there. In that execution the write is seen not to depend on r; or it is
 * an update that finds its source taken by r. Either asks r to wait. */
#include "explore/searches/graphs/graph_search.h"

#include "explore/execution/choice.h"
#include "explore/execution/scheduler.h"
#include "explore/execution/stop.h"
#include "explore/memory/memory_model.h"
#include "explore/memory/step.h"
#include "explore/searches/graphs/path.h"

enum { MOST_STEPS_IN_CALL = LONG_CALL_STEPS - 8 };

typedef struct {
    uint16_t past[MAX_EXPLORED_THREADS];
    event_index waits_since; /* its read takes only a store added after this event */
    event_index first_update;
    bool waits, goes_on;
} searched_thread;

event_origin origins[MAX_EVENTS + 1];

static struct {
    strategy base;
    graph_settings settings;
    const uint8_t *actors;
    bool starts_afresh;
    graph_end end;
    unsigned depth;
    unsigned updated; /* threads that have tried an update */
    searched_thread threads[MAX_EXPLORED_THREADS];
} search;

__attribute__((noreturn)) static void end_execution(graph_end end) {
    search.end = end;
    execution.result.end = EXECUTION_PRUNED;
    execution_stop();
}

static bool op_reads(const atomic_op *op) {
    return op_touches_memory(op) && op->kind != OP_STORE;
}

static bool op_updates(const atomic_op *op) {
    return op_reads(op) && op->kind != OP_LOAD;
}

static void ask_to_wait(event_index read, const searched_thread *writer) {
    if (writer->past[event_at(read)->thread] < read)
        path.levels[origins[read].level].wants_last = true;
}

static bool is_ready_on(const atomic_op *op, wide value) {
    return op->kind != OP_AWAIT || op->ready((uint64_t)value, (uint64_t)op->expected);
}

/* A bit for each store that the step could use but for seq_cst, updates and running order. */
static uint32_t stores_on_offer(unsigned thread, bool *any_new) {
    explored_thread *asked = &execution.threads[thread];
    const searched_thread *own = &search.threads[thread];
    const location *where = asked->where;
    const atomic_op *op = asked->next;
    uint32_t offered = 0;
    event_index source = where->last_store, successor = NO_EVENT;
    for (unsigned back = 0; back < where->count; back++) {
        const store *candidate = store_back(where, back);
        bool is_new = !own->waits || source > own->waits_since;
        bool is_ready = is_ready_on(op, candidate->value);
        if (!is_ready && asked->nonblocking)
            end_execution(GRAPH_BEYOND);
        *any_new |= is_new;
        offered |= (uint32_t)(is_new && is_ready) << back;
        if (is_new && is_ready && op_updates(op) && event_at(successor)->reads &&
            would_write(op, candidate->value, 0))
            ask_to_wait(successor, own);
        if (clock_lanes_after(candidate->seen, asked->view.now) != ALL_LANES)
            return offered;
        successor = source;
        source = event_at(source)->earlier_store;
    }
    if (where->count == MAX_STORES)
        end_execution(GRAPH_BEYOND); /* older ones are forgotten */
    return offered;
}

static bool waits_for_mirror(unsigned thread) {
    unsigned mirrored = search.settings.mirrors[thread];
    return mirrored && (execution.scheduler.alive & ~search.updated) >> (mirrored - 1) & 1 &&
           op_updates(execution.threads[thread].next);
}

/* Whether the turn was a lone load of an old store. If that left the thread as it was, what the
 * others go on to do can show nothing that they do not show when it loads the latest. */
static bool turn_was_stale_load(unsigned thread) {
    const stretch *own = &stretches[thread];
    const arrival *first = own->repeats;
    const thread_view *view = &execution.threads[thread].view;
    event_index last = execution.memory.graph.last[thread];
    if (first->kind != OP_LOAD || first->steps + 1 != own->steps || own->has_accessed ||
        !event_at(last)->reads || !origins[last].option)
        return false;
    unsigned learned_of_returns =
        clock_lanes_after(clock_returns(clock_join(view->now, view->for_acquire_fence)),
                          clock_join(first->view.now, first->view.for_acquire_fence));
    return !search.settings.rehearsal.keeps_call_order || !(learned_of_returns & ~(1U << thread));
}

static bool open_level_for(unsigned thread) {
    explored_thread *asked = &execution.threads[thread];
    const atomic_op *op = asked->next;
    level opened = {.thread = (uint8_t)thread, .events = (uint16_t)execution.memory.graph.count};
    if (stretches[thread].repeats && !search.threads[thread].goes_on) {
        opened.is_retry = true;
        path_extend(opened, 1U << (turn_was_stale_load(thread) ? RETRY_ENDS_EXECUTION
                                                               : RETRY_STOPS_THREAD));
        return true;
    }
    bool is_hogging = op->kind == OP_NOTHING && op->pc;
    if (is_hogging || turns_in_call(thread) > MOST_STEPS_IN_CALL)
        end_execution(GRAPH_BEYOND);
    if (!asked->where) {
        path_extend(opened, op->kind == OP_CHOOSE ? choice_variants(op) : 1);
        return true;
    }
    asked->where = memory_refresh(&execution.memory, asked->where, op);
    if (execution.memory.graph.lost || asked->where->size != op->size)
        end_execution(GRAPH_BEYOND);
    memory_mind_orders(&execution.memory, op);
    if (waits_for_mirror(thread))
        return false;
    bool any_new = false;
    uint32_t offered = stores_on_offer(thread, &any_new);
    if (!any_new)
        return false;
    graph_step step = {&asked->view, asked->where, op, 0, false};
    uint64_t options = graph_options(&execution.memory, step, offered);
    step.spurious = op->weak && !asked->failed_spuriously;
    if (step.spurious)
        options |= (uint64_t)graph_options(&execution.memory, step, offered) << OPTION_SPURIOUS;
    /* The argument for waiting lazily needs the read to be able to take the latest store. */
    opened.wants_last = op_reads(op) && !(options & 1);
    path_extend(opened, options);
    return true;
}

static bool open_level(void) {
    if (path.count == MAX_LEVELS)
        end_execution(GRAPH_BEYOND);
    /* A thread that waits goes last, so that it is offered many stores at once. */
    for (int waits = 0; waits <= 1; waits++) {
        for (unsigned rest = execution.scheduler.alive & ~stopped_threads; rest; rest &= rest - 1) {
            unsigned thread = (unsigned)__builtin_ctz(rest);
            if (search.threads[thread].waits == waits && open_level_for(thread))
                return true;
        }
    }
    return false;
}

static void join_past(uint16_t *past, const uint16_t *other) {
    for (unsigned thread = 0; thread < MAX_EXPLORED_THREADS; thread++)
        past[thread] = past[thread] > other[thread] ? past[thread] : other[thread];
}

/* An update that puts back what it read is as good as a read, unless it releases something new. */
static bool has_effect(const explored_thread *self, const graph_event *event, const store *source) {
    const atomic_op *op = self->next;
    if (!event->writes)
        return op->label;
    int32_t unreleased = self->view.now[event->thread] >> RETURNS_SHIFT;
    bool tells_of_return = search.settings.rehearsal.keeps_call_order &&
                           unreleased > source->released[event->thread] >> RETURNS_SHIFT;
    return !event->reads || op->label || op_written_value(op, source->value) != source->value ||
           stretches[event->thread].overwritten_count || tells_of_return;
}

static void follow_stretch(const explored_thread *self, const graph_event *event, unsigned back) {
    stretch *own = &stretches[event->thread];
    const store *source = store_back(self->where, back);
    own->last_found = source->value;
    own->last_released = source->released;
    if (has_effect(self, event, source))
        stretch_restart(own);
}

static void note_origin(unsigned thread, const level *at, const graph_event *event, bool is_new) {
    searched_thread *own = &search.threads[thread];
    const explored_thread *self = &execution.threads[thread];
    if (event->reads)
        join_past(own->past, origins[event->source].past);
    own->past[thread] = (uint16_t)execution.memory.graph.count;
    if (op_updates(self->next) && !(search.updated >> thread & 1)) {
        search.updated |= 1U << thread;
        own->first_update = (event_index)execution.memory.graph.count;
        unsigned mirrored = search.settings.mirrors[thread];
        if (mirrored)
            join_past(own->past, origins[search.threads[mirrored - 1].first_update].past);
    }
    event_origin *origin = &origins[execution.memory.graph.count];
    memcpy(origin->past, own->past, sizeof own->past);
    if (!is_new)
        return;
    const atomic_op *op = self->next;
    origin->level = (uint16_t)(at - path.levels);
    origin->call = (uint8_t)self->call;
    origin->option = at->taken;
    origin->is_choice = op->kind == OP_CHOOSE;
    origin->is_relaxed = op->order == __ATOMIC_RELAXED;
    origin->is_cas = op->kind == OP_CAS;
    origin->action = step_action(op);
    const location *where = self->where;
    wide found = where ? store_back(where, at->taken % OPTION_SPURIOUS)->value : 0;
    origin->value = (uint64_t)(event->writes ? op_written_value(op, found) : found);
}

static void take_step_of(unsigned thread, level *at, bool is_new) {
    explored_thread *self = &execution.threads[thread];
    searched_thread *own = &search.threads[thread];
    const location *where = self->where;
    unsigned back = at->taken % OPTION_SPURIOUS;
    if (where && (back >= where->count || !is_ready_on(self->next, store_back(where, back)->value)))
        end_execution(GRAPH_DIVERGED);
    graph_add(&execution.memory, &(graph_step){&self->view, self->where, self->next, back,
                                               at->taken >= OPTION_SPURIOUS});
    if (execution.memory.graph.lost)
        end_execution(GRAPH_BEYOND);
    const graph_event *event = event_at(execution.memory.graph.count);
    if (!is_new && at->wrote != event->writes)
        end_execution(GRAPH_DIVERGED);
    at->wrote = event->writes;
    note_origin(thread, at, event, is_new || search.starts_afresh);
    if (is_new && event->writes)
        for (event_index other = event->in_location; other; other = event_at(other)->in_location)
            if (event_at(other)->reads)
                ask_to_wait(other, own);
    if (where)
        follow_stretch(self, event, back);
    own->waits = own->goes_on = false;
    turns_give(thread, at->taken);
}

static uint32_t shape_of(explored_thread *self) {
    const atomic_op *op = self->next;
    if (self->where)
        self->where = memory_refresh(&execution.memory, self->where, op);
    uint32_t manner = op->kind + 16U * op->order + 256U * op->failure_order + 4096U * op->size;
    return ((uint32_t)(uintptr_t)op->pc * 31 + (self->where ? self->where->last_event : 0)) *
               0x9e3779b1U +
           manner + (op->kind == OP_CHOOSE ? (uint32_t)op->operand << 16 : 0);
}

static void follow_level(void) {
    unsigned depth = search.depth++;
    level *at = &path.levels[depth];
    unsigned thread = search.actors ? search.actors[at->thread] : at->thread;
    bool is_new = !search.actors && depth >= path.first_changed;
    if (!(execution.scheduler.alive >> thread & 1) || at->events != execution.memory.graph.count)
        end_execution(GRAPH_DIVERGED);
    uint32_t shape = shape_of(&execution.threads[thread]);
    if ((at->shape && at->shape != shape) || (at->is_retry && !stretches[thread].repeats))
        end_execution(GRAPH_DIVERGED);
    at->shape = shape;
    searched_thread *own = &search.threads[thread];
    if (at->is_retry) {
        own->goes_on = at->taken == OPTION_LAST;
        if (!own->goes_on)
            stopped_add(thread, depth);
        if (at->taken == RETRY_ENDS_EXECUTION)
            end_execution(GRAPH_PARTIAL);
    } else if (at->taken == OPTION_LAST) {
        own->waits = true;
        own->waits_since = (event_index)execution.memory.graph.count;
    } else {
        take_step_of(thread, at, is_new);
    }
}

static void conduct(void) {
    for (unsigned thread = 0; thread < execution.plan.threads; thread++)
        turns_start(search.actors ? search.actors[thread] : thread);
    while (search.depth < path.count || (!search.actors && open_level()))
        follow_level();
    if (execution.scheduler.alive)
        end_execution(GRAPH_PARTIAL);
    search.end = GRAPH_COMPLETE;
    turns_finish();
}

strategy *graph_search_begin(graph_settings settings) {
    search.base = (strategy){.reached = turns_reach};
    search.settings = settings;
    path_begin();
    return &search.base;
}

void graph_execution_begin(const uint8_t *actors, digest_kind digest) {
    /* What is kept of the last execution's events is of no use after a repeat or a replay. */
    search.starts_afresh = actors || search.actors || execution.memory.records;
    search.actors = actors;
    search.end = GRAPH_PARTIAL;
    search.depth = stopped_threads = search.updated = 0;
    memset(search.threads, 0, sizeof search.threads);
    graph_reset(&execution.memory, path.first_changed && !search.starts_afresh
                                       ? path.levels[path.first_changed].events
                                       : 0);
    search.base.own_engine = turns_begin(conduct, digest);
}

graph_end graph_execution_end(void) {
    if (search.end != GRAPH_PARTIAL || execution.result.found.kind || search.actors)
        return search.end;
    return stopped_judge(search.settings.rehearsal);
}
