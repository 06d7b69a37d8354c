#include "refine/explore/graph_trial.h"

#include "explore/graphs/call_orders.h"
#include "explore/sampling.h"
#include "refine/explore/mirrors.h"

enum { REMEMBERED_GRAPHS = 1 << 16, MOST_CALL_ORDERS = 1 << 20 };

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
    next_move move = take_finding(current, search->plan, search->summary, search->witness);
    return move == GO_ON  ? GRAPH_TRIAL_GOES_ON
           : move == STOP ? GRAPH_TRIAL_STOPS
                          : GRAPH_TRIAL_STARTS_OVER;
}

static uint64_t digest_of(const trial *current) {
    uint64_t digest = graph_run_digest();
    for (unsigned i = 0; i < current->setup.client.count; i++)
        digest = hash_step(digest, current->results[i]);
    return digest;
}

static graph_end execute(graph_trial *search, const uint8_t *actors) {
    trial *current = search->current;
    /* After a wrong result the search goes on only for its outcomes. */
    bool judges = !search->summary->found, by_orders = has_many_call_orders(current);
    current->unjudged = by_orders || !judges;
    graph_run_begin(actors);
    trial_execute(current, search->deciding);
    current->unjudged = false;
    if (search->settings.digests && !actors)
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

/* Each thread is handed each index of its group in turn, and must do the same to the last bit. Then
 * the threads change places, which also changes their addresses, identities and values. */
static bool is_symmetric(graph_trial *search) {
    trial *current = search->current;
    const uint8_t *mirrors = search->settings.mirrors;
    uint8_t same[MAX_EXPLORED_THREADS], turned[MAX_EXPLORED_THREADS];
    mirrors_rotate(mirrors, 0, same);
    unsigned size = mirrors_largest_group(mirrors);
    bool symmetric = true;
    for (unsigned turns = 1; turns < size && symmetric; turns++) {
        mirrors_rotate(mirrors, turns, turned);
        for (unsigned thread = 0; thread < current->setup.client.threads; thread++)
            current->index_mask[thread] = (uint8_t)(thread ^ turned[thread]);
        current->unjudged = true;
        graph_run_begin(same);
        symmetric = !trial_execute(current, search->deciding) &&
                    graph_run_end() != GRAPH_DIVERGED && digest_of(current) == search->digest;
    }
    memset(current->index_mask, 0, sizeof current->index_mask);
    current->unjudged = false;
    mirrors_shuffle(mirrors, search->summary->schedules, turned);
    return symmetric && execute(search, turned) <= GRAPH_PARTIAL && !current->found.kind;
}

graph_outcome graph_trial_run(graph_trial *search) {
    graph_end end = execute(search, NULL);
    search->summary->schedules++;
    search->summary->executions += end == GRAPH_COMPLETE;
    bool failed = search->current->found.kind;
    graph_outcome outcome = conclude(search, end);
    if (outcome == GRAPH_TRIAL_GOES_ON && search->settings.digests &&
        (failed || !is_symmetric(search)))
        return GRAPH_TRIAL_IS_LOPSIDED;
    return outcome;
}
