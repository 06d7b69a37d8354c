#include "refine/explore/graph_visit.h"

#include "explore/searches/graphs/call_orders.h"
#include "explore/searches/graphs/early_reads.h"
#include "explore/searches/sampling.h"
#include "refine/explore/execute.h"
#include "refine/explore/likeness.h"
#include "refine/explore/suspect.h"

/* Load buffering is tried this often, and from then on in a share of the executions. */
enum { FIRST_EARLY_READS = 2000, EXECUTIONS_PER_EARLY_READ = 16, EARLY_READS_PER_GRAPH = 4 };

static void keep_outcome(const graph_testbed *search) {
    outcome_set *outcomes = search->plan->outcomes;
    if (outcomes && search->current->answered && outcomes->count < MOST_OUTCOMES)
        outcome_set_add(outcomes, search->current->results);
}

static graph_outcome take_replayed_finding(graph_testbed *search) {
    next_move move = take_finding(search->current, search->plan, search->summary, search->witness);
    return move == GO_ON ? GRAPHS_GO_ON : move == STOP ? GRAPHS_STOP : GRAPHS_START_OVER;
}

/* Whatever is reported comes from the ordinary engine, so that it can be replayed and traced. */
static graph_outcome replay_graph(graph_testbed *search, bool in_call_order, bool must_fail) {
    static decision schedule[MAX_EVENTS];
    testbed *current = search->current;
    recorded_schedule recorded;
    unsigned count = graph_schedule(schedule, in_call_order);
    finding_kind kind = testbed_execute(current, replayed_schedule(&recorded, schedule, count));
    keep_outcome(search);
    if (!kind)
        return must_fail || current->last->end != EXECUTION_ENDED ? GRAPHS_ARE_LOST : GRAPHS_GO_ON;
    return take_replayed_finding(search);
}

static graph_outcome conclude(graph_testbed *search, graph_end end) {
    const testbed *current = search->current;
    finding_kind kind = current->found.kind;
    if (kind)
        return replay_graph(search, kind == FINDING_WRONG_RESULT && has_many_call_orders(current),
                            true);
    if (end == GRAPH_STUCK)
        return replay_graph(search, false, false);
    keep_outcome(search);
    return end == GRAPH_BEYOND || end == GRAPH_DIVERGED ? GRAPHS_ARE_LOST : GRAPHS_GO_ON;
}

static bool may_try_early_reads(const graph_testbed *search) {
    const search_summary *summary = search->summary;
    return search->current->setup.memory == MEMORY_C11 && !search->current->found.kind &&
           !summary->found &&
           search->early_reads < FIRST_EARLY_READS + summary->schedules / EXECUTIONS_PER_EARLY_READ;
}

graph_outcome graph_visit(graph_testbed *search) {
    search->digests = likeness_is_due(search);
    graph_end end = graph_testbed_execute(search, NULL);
    search_summary *summary = search->summary;
    summary->schedules++;
    summary->executions += end == GRAPH_COMPLETE;
    static early_read plans[EARLY_READS_PER_GRAPH];
    unsigned planned = end <= GRAPH_STUCK && may_try_early_reads(search)
                           ? early_reads_plan(plans, EARLY_READS_PER_GRAPH)
                           : 0;
    graph_outcome outcome = conclude(search, end);
    search->early_reads += planned;
    for (unsigned i = 0; i < planned && outcome == GRAPHS_GO_ON; i++)
        if (testbed_execute(search->current, &plans[i].base) == FINDING_LOAD_BUFFERING)
            outcome = take_replayed_finding(search);
    if (outcome != GRAPHS_GO_ON || !search->digests)
        return outcome;
    summary->refuted = likeness_refuted(search);
    return summary->refuted ? GRAPHS_ARE_LOPSIDED : outcome;
}
