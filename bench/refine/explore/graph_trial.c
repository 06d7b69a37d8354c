#include "refine/explore/graph_trial.h"

#include "explore/searches/graphs/call_orders.h"
#include "explore/searches/graphs/early_reads.h"
#include "explore/searches/sampling.h"
#include "refine/explore/likeness.h"

enum { REMEMBERED_GRAPHS = 1 << 16, MOST_CALL_ORDERS = 1 << 20 };

/* Load buffering is tried this often, and from then on in a share of the runs. */
enum { FIRST_EARLY_READS = 2000, RUNS_PER_EARLY_READ = 16, EARLY_READS_PER_GRAPH = 4 };

/* Many graphs give their calls the same results under the same constraints. */
static uint64_t passed[REMEMBERED_GRAPHS];

void graph_trial_begin(graph_trial *search) {
    trial *current = search->current;
    bool has_nested_calls = false;
    for (unsigned i = 0; i < current->setup.client.count; i++)
        has_nested_calls |= current->setup.client.calls[i].nested;
    search->settings.rehearsal =
        (rehearsal_settings){.results = has_nested_calls ? NULL : current->results,
                             .keeps_call_order = current->setup.memory == MEMORY_C11 &&
                                                 current->subject->native->reference};
    search->deciding = graph_search_begin(search->settings);
}

static bool has_many_call_orders(const trial *current) {
    return current->setup.memory == MEMORY_SC && current->subject->native->reference;
}

typedef struct {
    trial *current;
    unsigned count;
} judging;

static bool order_passes(void *context) {
    judging *work = context;
    trial_judge(work->current);
    if (++work->count == MOST_CALL_ORDERS && !work->current->found.kind)
        execution_note_limit(LIMIT_UNJUDGED);
    return !work->current->found.kind && work->count < MOST_CALL_ORDERS;
}

/* Leaves an order that fails in the run's result. */
static void judge_call_orders(trial *current, const call_constraints *constraints) {
    uint64_t hash = current->salt;
    for (unsigned i = 0; i < current->setup.client.count; i++) {
        hash = hash_step(hash, current->results[i]);
        if (constraints->calls >> i & 1)
            hash = hash_step(hash_step(hash, constraints->needs_begun[i]),
                             constraints->needs_ended[i]);
    }
    uint64_t *slot = &passed[hash % REMEMBERED_GRAPHS];
    if (current->is_long || *slot != hash)
        if (call_orders_visit(constraints, order_passes, &(judging){current, 0}))
            *slot = hash;
}

static void keep_outcome(const graph_trial *search) {
    outcome_set *outcomes = search->plan->outcomes;
    if (outcomes && search->current->answered && outcomes->count < MOST_OUTCOMES)
        outcome_set_add(outcomes, search->current->results);
}

static graph_outcome take_replayed_finding(graph_trial *search) {
    next_move move = take_finding(search->current, search->plan, search->summary, search->witness);
    return move == GO_ON  ? GRAPH_TRIAL_GOES_ON
           : move == STOP ? GRAPH_TRIAL_STOPS
                          : GRAPH_TRIAL_STARTS_OVER;
}

/* Whatever is reported comes from the ordinary engine, so that it can be replayed and traced. */
static graph_outcome replay_graph(graph_trial *search, bool in_call_order, bool must_fail) {
    static decision schedule[MAX_EVENTS];
    trial *current = search->current;
    recorded_schedule recorded;
    unsigned count = graph_schedule(schedule, in_call_order);
    finding_kind kind = trial_execute(current, replayed_schedule(&recorded, schedule, count));
    keep_outcome(search);
    if (!kind)
        return must_fail || current->run->end != RUN_ENDED ? GRAPH_TRIAL_IS_LOST
                                                           : GRAPH_TRIAL_GOES_ON;
    return take_replayed_finding(search);
}

static uint64_t digest_of(const trial *current) {
    uint64_t digest = turns_digest();
    for (unsigned i = 0; i < current->setup.client.count; i++)
        digest = hash_step(digest, current->results[i]);
    return digest;
}

graph_end graph_trial_execute(graph_trial *search, const uint8_t *actors) {
    trial *current = search->current;
    /* After a wrong result the search goes on only for its outcomes. */
    bool judges = !search->summary->found, by_orders = has_many_call_orders(current);
    current->unjudged = by_orders || !judges;
    graph_run_begin(actors, !search->digests        ? DIGEST_NONE
                            : search->plan->assumes ? DIGEST_VALUES
                                                    : DIGEST_ALL);
    trial_execute(current, search->deciding);
    current->unjudged = false;
    if (search->digests)
        search->digest = digest_of(current); /* before a rehearsal can change a result */
    graph_end end = graph_run_end();
    if (end == GRAPH_COMPLETE && judges && by_orders && !current->found.kind) {
        call_constraints constraints;
        call_constraints_of_graph(&constraints);
        judge_call_orders(current, &constraints);
    }
    /* The search itself sees to it that no store that could be read has been forgotten. */
    search->summary->limits |= current->run->limits & ~(unsigned)LIMIT_OLD_STORES;
    return end;
}

static graph_outcome conclude(graph_trial *search, graph_end end) {
    const trial *current = search->current;
    finding_kind kind = current->found.kind;
    if (kind)
        return replay_graph(search, kind == FINDING_WRONG_RESULT && has_many_call_orders(current),
                            true);
    if (end == GRAPH_STUCK)
        return replay_graph(search, false, false);
    keep_outcome(search);
    return end == GRAPH_BEYOND || end == GRAPH_DIVERGED ? GRAPH_TRIAL_IS_LOST : GRAPH_TRIAL_GOES_ON;
}

static bool may_try_early_reads(const graph_trial *search) {
    const search_summary *summary = search->summary;
    return search->current->setup.memory == MEMORY_C11 && !search->current->found.kind &&
           !summary->found &&
           search->early_reads < FIRST_EARLY_READS + summary->schedules / RUNS_PER_EARLY_READ;
}

graph_outcome graph_trial_run(graph_trial *search) {
    search->digests = likeness_is_due(search);
    graph_end end = graph_trial_execute(search, NULL);
    search_summary *summary = search->summary;
    summary->schedules++;
    summary->executions += end == GRAPH_COMPLETE;
    static early_read plans[EARLY_READS_PER_GRAPH];
    unsigned planned = end <= GRAPH_STUCK && may_try_early_reads(search)
                           ? early_reads_plan(plans, EARLY_READS_PER_GRAPH)
                           : 0;
    graph_outcome outcome = conclude(search, end);
    search->early_reads += planned;
    for (unsigned i = 0; i < planned && outcome == GRAPH_TRIAL_GOES_ON; i++)
        if (trial_execute(search->current, &plans[i].base) == FINDING_LOAD_BUFFERING)
            outcome = take_replayed_finding(search);
    if (outcome != GRAPH_TRIAL_GOES_ON || !search->digests)
        return outcome;
    summary->refuted = likeness_refuted(search);
    return summary->refuted ? GRAPH_TRIAL_IS_LOPSIDED : outcome;
}
