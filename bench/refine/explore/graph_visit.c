#include "refine/explore/graph_visit.h"

#include "explore/searches/graphs/call_orders.h"
#include "explore/searches/graphs/early_reads.h"
#include "explore/searches/sampling.h"
#include "refine/explore/client_space.h"
#include "refine/explore/execute.h"
#include "refine/explore/mirrors.h"
#include "refine/explore/suspect.h"

/* Load buffering is tried this often, and from then on in a share of the executions. */
enum { FIRST_EARLY_READS = 2000, EXECUTIONS_PER_EARLY_READ = 16, EARLY_READS_PER_GRAPH = 4 };

/* What a caller assumes is tested on each of the first graphs, and then on a sample. */
enum { THOROUGH_GRAPHS = 4, THOROUGH_RERUNS = 6, ALWAYS_TESTED = 64, THEN_ONE_IN = 16 };

static void shuffle(uint8_t *items, unsigned count, rng *random) {
    for (unsigned i = 0; i < count; i++) {
        unsigned other = rng_below(random, i + 1);
        items[i] = items[other];
        items[other] = (uint8_t)i;
    }
}

static bool repeats(graph_testbed *search, const uint8_t *actors) {
    return graph_testbed_execute(search, actors) <= GRAPH_PARTIAL && !search->current->found.kind;
}

/* The same threads, at the same addresses, must write the same to the last bit. */
static bool ignores_indices(graph_testbed *search, const uint8_t *indices) {
    testbed *current = search->current;
    uint8_t same[MAX_EXPLORED_THREADS];
    mirrors_rotate(search->settings.mirrors, 0, same);
    for (unsigned thread = 0; thread < current->setup.client.threads; thread++)
        current->index_mask[thread] = (uint8_t)(thread ^ indices[thread]);
    uint64_t digest = search->digest;
    bool ignores = repeats(search, same) && search->digest == digest;
    memset(current->index_mask, 0, sizeof current->index_mask);
    return ignores;
}

/* Changing places also changes the threads' addresses and identities. */
static bool mirrors_can_change_places(graph_testbed *search, rng *random) {
    uint8_t actors[MAX_EXPLORED_THREADS];
    mirrors_shuffle(search->settings.mirrors, random, actors);
    return mirrors_largest_group(search->settings.mirrors) == 1 || repeats(search, actors);
}

static bool ignores_values(graph_testbed *search, rng *random) {
    testbed *current = search->current;
    const program client = current->setup.client;
    uint64_t salt = current->salt;
    uint8_t names[MAX_PROGRAM_CALLS * MAX_ARGUMENTS], same[MAX_EXPLORED_THREADS];
    unsigned count = client_value_count(&client);
    if (count < 2)
        return true;
    shuffle(names, count, random);
    client_rename_values(&current->setup.client, names, count);
    current->salt = rng_next(random); /* what has passed was of other calls */
    mirrors_rotate(search->settings.mirrors, 0, same);
    bool ignores = repeats(search, same);
    current->setup.client = client;
    current->salt = salt;
    return ignores;
}

/* Each thread is handed each index of its group. If none ever does anything else for it, then by
 * induction on the steps no way of dealing out the indices makes a difference. */
static bool mirrors_hold(graph_testbed *search, rng *random) {
    uint8_t indices[MAX_EXPLORED_THREADS];
    for (unsigned turns = 1; turns < mirrors_largest_group(search->settings.mirrors); turns++) {
        mirrors_rotate(search->settings.mirrors, turns, indices);
        if (!ignores_indices(search, indices))
            return false;
    }
    return mirrors_can_change_places(search, random);
}

/* Reruns the last graph to test what a search assumes when it leaves others out. Returns the
 * ASSUME_* bits that this refutes; ASSUME_INDICES_ALIKE also stands for the mirrors. */
static unsigned likeness_refuted(graph_testbed *search) {
    uint64_t graphs = search->summary->schedules, digest = search->digest;
    rng random = rng_seeded(search->plan->seed, graphs);
    unsigned assumes = search->plan->assumes;
    if (!assumes)
        return mirrors_hold(search, &random) ? 0 : ASSUME_INDICES_ALIKE;
    unsigned threads = search->current->setup.client.threads;
    for (unsigned reruns = graphs <= THOROUGH_GRAPHS ? THOROUGH_RERUNS : 1; reruns; reruns--) {
        uint8_t indices[MAX_EXPLORED_THREADS];
        shuffle(indices, threads, &random);
        search->digest = digest;
        if (assumes & ASSUME_INDICES_ALIKE && threads > 1 && !ignores_indices(search, indices))
            return ASSUME_INDICES_ALIKE;
        if (assumes & ASSUME_VALUES_ALIKE && !ignores_values(search, &random))
            return ASSUME_VALUES_ALIKE;
        if (!mirrors_can_change_places(search, &random))
            return ASSUME_INDICES_ALIKE;
    }
    return 0;
}

/* Whether the next graph is to be rerun. */
static bool likeness_is_due(const graph_testbed *search) {
    uint64_t next = search->summary->schedules + 1;
    if (!search->plan->assumes)
        return mirrors_largest_group(search->settings.mirrors) > 1;
    return next <= ALWAYS_TESTED || scramble(next) % THEN_ONE_IN == 0;
}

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
