#include "explore/searches/graphs/early_reads.h"

#include "explore/execution/promise.h"
#include "explore/searches/graphs/call_orders.h"
#include "explore/searches/graphs/graph_search.h"
#include "explore/searches/graphs/path.h"

static bool leads_to(event_index index, event_index store) {
    return origins[store].past[event_at(index)->thread] >= index;
}

/* A fence or a stronger store after the load would hold it back on any processor. */
static bool may_read_early(event_index load, event_index store) {
    const graph_event *read = event_at(load);
    if (read->writes || read->sees_latest || !origins[load].is_relaxed || origins[load].is_cas ||
        read->thread == event_at(store)->thread || !leads_to(load, store) ||
        origins[load].value == origins[store].value)
        return false;
    for (event_index index = load + 1; index <= store; index++) {
        const graph_event *event = event_at(index);
        if (!leads_to(index, store) || event->after[read->thread] < event_time(read))
            continue;
        if (event->location == read->location || event->is_fence || event->thread != read->thread ||
            (event->writes && !origins[index].is_relaxed))
            return false;
    }
    return true;
}

static strategy_answer follow_plan(strategy *self, unsigned candidates, unsigned unusual,
                                   decision *made) {
    (void)candidates, (void)unusual;
    early_read *plan = (early_read *)self;
    if (plan->next == plan->count)
        return STRATEGY_FINISH;
    uint32_t action = plan->actions[plan->next];
    *made = plan->decisions[plan->next++];
    bool is_unchanged = !action || (execution.scheduler.alive >> made->thread & 1 &&
                                    action == step_action(execution.threads[made->thread].next));
    return is_unchanged ? STRATEGY_DECIDED : STRATEGY_PRUNE;
}

static void plan_execution(early_read *plan, event_index load, event_index store) {
    event_index all[MAX_EVENTS], order[MAX_EVENTS];
    graph_running_order(&execution.memory, all, NULL, NULL);
    unsigned count = 0;
    for (unsigned place = 0; place < execution.memory.graph.count; place++)
        if (leads_to(all[place], store))
            order[count++] = all[place];
    plan->base = (strategy){.decide = follow_plan, .replays = true};
    plan->count = plan->next = 0;
    for (unsigned place = 0; place < count; place++) {
        const graph_event *event = event_at(order[place]);
        if (!event_takes_a_turn(event))
            continue;
        decision *next = &plan->decisions[plan->count];
        *next = graph_decision(order, place);
        unsigned added =
            order[place] == load ? promise_spell(event->thread, origins[store].value, next) : 1;
        memset(&plan->actions[plan->count], 0, added * sizeof *plan->actions);
        plan->actions[plan->count] = origins[order[place]].action;
        plan->count += added;
    }
}

unsigned early_reads_plan(early_read *plans, unsigned most) {
    unsigned count = 0;
    if (path.first_changed >= path.count)
        return 0;
    for (event_index store = path.levels[path.first_changed].events + 1;
         store <= execution.memory.graph.count; store++) {
        if (!event_at(store)->writes)
            continue;
        for (event_index load = event_at(store)->in_location; load && count < most;
             load = event_at(load)->in_location)
            if (may_read_early(load, store))
                plan_execution(&plans[count++], load, store);
    }
    return count;
}
