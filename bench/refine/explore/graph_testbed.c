#include "refine/explore/graph_testbed.h"

#include "explore/searches/graphs/call_orders.h"
#include "refine/explore/execute.h"
#include "refine/explore/testbed_judge.h"

enum { REMEMBERED_GRAPHS = 1 << 16, MOST_CALL_ORDERS = 1 << 20 };

/* Many graphs give their calls the same results under the same constraints. */
static uint64_t passed[REMEMBERED_GRAPHS];

void graph_testbed_begin(graph_testbed *search) {
    testbed *current = search->current;
    bool has_nested_calls = false;
    for (unsigned i = 0; i < current->setup.client.count; i++)
        has_nested_calls |= current->setup.client.calls[i].nested;
    search->settings.rehearsal =
        (rehearsal_settings){.results = has_nested_calls ? NULL : current->results,
                             .keeps_call_order = current->setup.memory == MEMORY_C11 &&
                                                 current->subject->native->reference};
    search->deciding = graph_search_begin(search->settings);
}

typedef struct {
    testbed *current;
    unsigned count;
} judging;

static bool order_passes(void *context) {
    judging *work = context;
    testbed_judge(work->current);
    if (++work->count == MOST_CALL_ORDERS && !work->current->found.kind)
        execution_note_limit(LIMIT_UNJUDGED);
    return !work->current->found.kind && work->count < MOST_CALL_ORDERS;
}

/* Leaves an order that fails in the execution's result. */
static void judge_call_orders(testbed *current, const call_constraints *constraints) {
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

static uint64_t digest_of(const testbed *current) {
    uint64_t digest = turns_digest();
    for (unsigned i = 0; i < current->setup.client.count; i++)
        digest = hash_step(digest, current->results[i]);
    return digest;
}

graph_end graph_testbed_execute(graph_testbed *search, const uint8_t *actors) {
    testbed *current = search->current;
    /* After a wrong result the search goes on only for its outcomes. */
    bool judges = !search->summary->found, by_orders = has_many_call_orders(current);
    current->unjudged = by_orders || !judges;
    graph_execution_begin(actors, !search->digests        ? DIGEST_NONE
                                  : search->plan->assumes ? DIGEST_VALUES
                                                          : DIGEST_ALL);
    testbed_execute(current, search->deciding);
    current->unjudged = false;
    if (search->digests)
        search->digest = digest_of(current); /* before a rehearsal can change a result */
    graph_end end = graph_execution_end();
    if (end == GRAPH_COMPLETE && judges && by_orders && !current->found.kind) {
        call_constraints constraints;
        call_constraints_of_graph(&constraints);
        judge_call_orders(current, &constraints);
    }
    /* The search itself sees to it that no store that could be read has been forgotten. */
    search->summary->limits |= current->last->limits & ~(unsigned)LIMIT_OLD_STORES;
    return end;
}
