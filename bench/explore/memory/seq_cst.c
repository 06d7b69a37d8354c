/* In the terms of Lahav et al. (2017), with sb' for sb between different locations:
 *
 *     scb = sb | sb';hb;sb' | hb within one location | mo | rb
 *     psc = ([sc] | [sc fence];hb?); scb; ([sc] | hb?;[sc fence])
 *         | [sc fence]; (hb | hb;eco;hb); [sc fence]
 *
 * Each edge of psc is kept with the last event that it needs, so none is ever taken back. That is
 * the event it leads to, unless an access was put before stores that were already there. */
#include "explore/memory/seq_cst.h"

typedef struct {
    event_set before; /* edges into the event */
    /* If it was put before other stores: edges from it, and from each fence that happens before. */
    bool overtakes;
    event_set after, fences, after_fences;
} psc_edges;

static psc_edges edges[MAX_EVENTS + 1];
static unsigned known; /* how many events have their edges worked out */

void seq_cst_forget_after(unsigned unchanged) {
    known = known < unchanged ? known : unchanged;
}

static bool is_within(const graph_event *event, const vector_clock *clock) {
    return event_time(event) <= (*clock)[event->thread];
}

static void add_fences_within(const execution_graph *graph, event_set *set,
                              const vector_clock *clock, unsigned end) {
    for (unsigned index = 1; index < end; index++) {
        const graph_event *event = &graph->events[index];
        if (event->is_fence && event->seq_cst && is_within(event, clock))
            event_set_add(set, index);
    }
}

static bool is_apart(const graph_event *event, unsigned location) {
    return event->is_fence || (event->location && event->location != location);
}

static void link_access(const execution_graph *graph, unsigned index) {
    const graph_event *access = &graph->events[index];
    event_index apart = access->in_thread;
    while (apart && !is_apart(&graph->events[apart], access->location))
        apart = graph->events[apart].in_thread;
    /* By thread: where its later events that happen before `apart` lie, if all in one location. */
    enum { NOWHERE = 0, SEVERAL = UINT16_MAX + 1 };
    unsigned later[MAX_EXPLORED_THREADS] = {NOWHERE};
    vector_clock reached = CLOCK_ZERO;
    for (unsigned other = index - 1; other; other--) {
        const graph_event *event = &graph->events[other];
        if (!event->location && !event->is_fence)
            continue;
        unsigned *spread = &later[event->thread];
        bool together = event->location == access->location;
        if (event->thread == access->thread || (*spread && *spread != event->location) ||
            (together && (is_within(event, &access->after) ||
                          (access->writes && event_place(graph, event) < access->rank)))) {
            reached = clock_join(reached, event->after);
            if (event->seq_cst)
                event_set_add(&edges[index].before, other);
        }
        if (is_within(event, &graph->events[apart].after))
            *spread = event->is_fence || (*spread && *spread != event->location) ? SEVERAL
                                                                                 : event->location;
    }
    add_fences_within(graph, &edges[index].before, &reached, index);
}

static void link_fence(const execution_graph *graph, unsigned index) {
    static struct {
        uint16_t any, store; /* the last places that happen before the fence */
    } last[UINT16_MAX + 1];
    const graph_event *fence = &graph->events[index];
    for (unsigned other = 1; other < index; other++)
        last[graph->events[other].location].any = last[graph->events[other].location].store = 0;
    for (unsigned other = 1; other < index; other++) {
        const graph_event *event = &graph->events[other];
        if (!event->location || !is_within(event, &fence->after))
            continue;
        uint16_t place = (uint16_t)event_place(graph, event);
        if (place > last[event->location].any)
            last[event->location].any = place;
        if (event->writes && place > last[event->location].store)
            last[event->location].store = place;
    }
    vector_clock reached = fence->after;
    for (unsigned other = 1; other < index; other++) {
        const graph_event *event = &graph->events[other];
        unsigned place = event_place(graph, event);
        if (place < last[event->location].any)
            reached = clock_join(reached, event->after);
        if (event->seq_cst &&
            (place < last[event->location].store || is_within(event, &fence->after)))
            event_set_add(&edges[index].before, other);
    }
    add_fences_within(graph, &edges[index].before, &reached, index);
}

static void link_overtaken(const execution_graph *graph, unsigned index) {
    const graph_event *access = &graph->events[index];
    psc_edges *own = &edges[index];
    vector_clock first_any = CLOCK_NEVER, first_store = CLOCK_NEVER;
    for (event_index other = access->in_location; other; other = graph->events[other].in_location) {
        const graph_event *event = &graph->events[other];
        if (event_place(graph, event) <= event_place(graph, access))
            continue;
        if (!own->overtakes)
            own->after = own->fences = own->after_fences = (event_set){{0}};
        own->overtakes = true;
        first_any[event->thread] = event_time(event);
        if (event->writes)
            first_store[event->thread] = event_time(event);
        if (event->writes && event->seq_cst)
            event_set_add(&own->after_fences, other);
    }
    if (!own->overtakes)
        return;
    if (access->seq_cst)
        own->after = own->after_fences;
    for (unsigned other = 1; other < index; other++) {
        const graph_event *fence = &graph->events[other];
        if (!fence->is_fence || !fence->seq_cst)
            continue;
        if (is_within(fence, &access->after))
            event_set_add(&own->fences, other);
        if (clock_lanes_after(first_any, fence->after) != ALL_LANES)
            event_set_add(&own->after_fences, other);
        if (access->seq_cst && clock_lanes_after(first_store, fence->after) != ALL_LANES)
            event_set_add(&own->after, other);
    }
}

static void link_event(const execution_graph *graph, unsigned index) {
    const graph_event *event = &graph->events[index];
    edges[index].overtakes = false;
    if (event->seq_cst) {
        edges[index].before = (event_set){{0}};
        (event->is_fence ? link_fence : link_access)(graph, index);
    }
    if (event->location)
        link_overtaken(graph, index);
}

static bool sets_meet(const execution_graph *graph, const event_set *left, const event_set *right) {
    uint64_t common = 0;
    for (unsigned word = 0; word <= (graph->count + 1U) / 64; word++)
        common |= left->words[word] & right->words[word];
    return common;
}

/* Whether that added anything. */
static bool set_join(const execution_graph *graph, event_set *into, const event_set *added) {
    uint64_t fresh = 0;
    for (unsigned word = 0; word <= (graph->count + 1U) / 64; word++) {
        fresh |= added->words[word] & ~into->words[word];
        into->words[word] |= added->words[word];
    }
    return fresh;
}

/* Whether a path in the graph's own psc leads from one of `from` to one of `to`. */
static bool has_path(const execution_graph *graph, const event_set *from, event_set to) {
    for (bool grew = true; grew;) {
        /* Edges into an event come from earlier ones, so one pass downwards follows them all. */
        for (unsigned index = graph->count; index; index--)
            if (event_set_has(&to, index))
                set_join(graph, &to, &edges[index].before);
        if (sets_meet(graph, from, &to))
            return true;
        grew = false;
        for (unsigned index = graph->count; index; index--) {
            const psc_edges *own = &edges[index];
            if (!own->overtakes)
                continue;
            if (sets_meet(graph, &own->after_fences, &to))
                grew |= set_join(graph, &to, &own->fences);
            if (!event_set_has(&to, index) && sets_meet(graph, &own->after, &to)) {
                event_set_add(&to, index);
                grew = true;
            }
        }
    }
    return false;
}

bool seq_cst_allows_next(const execution_graph *graph) {
    while (known < graph->count)
        link_event(graph, ++known);
    unsigned next = graph->count + 1;
    link_event(graph, next);
    const psc_edges *own = &edges[next];
    if (!own->overtakes)
        return true;
    if (sets_meet(graph, &own->fences, &own->fences) &&
        has_path(graph, &own->after_fences, own->fences))
        return false;
    return !graph->events[next].seq_cst || !has_path(graph, &own->after, own->before);
}
