/* Small random programs over a few atomic cells, run directly on the explorer's engine. */
#pragma once

#include <stdlib.h>

#include "base/memory.h"
#include "base/paths.h"
#include "base/random.h"
#include "explore/library/library.h"
#include "explore/searches/graphs/call_orders.h"
#include "explore/searches/graphs/graph_search.h"
#include "explore/searches/graphs/path.h"
#include "explore/searches/sampling.h"
#include "explore/searches/systematic.h"
#include "refine/outcomes.h"
#include "tests/explore/scale.h"
#include "tests/support/unit.h"

enum { CELLS = 3, MOST_INSTRUCTIONS = 8 };

typedef struct {
    unsigned thread, cell;
    op_kind kind;
    int order;
    unsigned expected; /* of a compare-and-swap; instruction i writes i + 1 */
    bool weak, ends_call;
} instruction;

typedef struct {
    unsigned threads, count;
    instruction code[MOST_INSTRUCTIONS]; /* thread by thread */
    uint64_t *cells;
    gb_value seen[MOST_INSTRUCTIONS + CELLS]; /* by each instruction, then the final values */
} random_code;

static inline int random_order(rng *random, op_kind kind) {
    int middle = kind == OP_LOAD    ? __ATOMIC_ACQUIRE
                 : kind == OP_STORE ? __ATOMIC_RELEASE
                                    : __ATOMIC_ACQUIRE + (int)rng_below(random, 3);
    int orders[] = {kind == OP_FENCE ? __ATOMIC_SEQ_CST : __ATOMIC_RELAXED, middle,
                    __ATOMIC_SEQ_CST};
    return orders[rng_below(random, 3)];
}

static inline random_code draw_code(rng *random, unsigned count) {
    static const op_kind kinds[] = {OP_LOAD,  OP_LOAD,     OP_LOAD, OP_STORE, OP_STORE,
                                    OP_STORE, OP_EXCHANGE, OP_CAS,  OP_FENCE};
    random_code drawn = {.threads = 2 + rng_below(random, 2), .count = count};
    unsigned cells = count > 6 ? 2 + rng_below(random, CELLS - 1) : 2;
    for (unsigned i = 0; i < count; i++) {
        op_kind kind = kinds[rng_below(random, COUNT_OF(kinds))];
        drawn.code[i] = (instruction){i * drawn.threads / count,
                                      rng_below(random, cells),
                                      kind,
                                      random_order(random, kind),
                                      rng_below(random, 2) * rng_below(random, count),
                                      rng_below(random, 2),
                                      rng_below(random, 2)};
    }
    return drawn;
}

static inline void code_before(void *context) {
    ((random_code *)context)->cells = heap_allocate(CELLS * sizeof(uint64_t), 0, 0, NULL);
}

/* A call is numbered after its first instruction. */
static inline void code_during(void *context, unsigned thread) {
    random_code *running = context;
    bool in_call = false;
    for (unsigned i = 0; i < running->count; i++) {
        const instruction *next = &running->code[i];
        if (next->thread != thread)
            continue;
        if (!in_call)
            execution_call_begins(i, 0, false);
        atomic_op op = {.operand = i + 1,
                        .expected = next->expected,
                        .address = next->kind == OP_FENCE ? NULL : &running->cells[next->cell],
                        .pc = next,
                        .kind = (uint8_t)next->kind,
                        .size = sizeof(uint64_t),
                        .order = (uint8_t)next->order,
                        .weak = next->weak && next->kind == OP_CAS};
        gb_value found = (gb_value)active_engine->step(&op);
        running->seen[i] = next->kind == OP_STORE ? 0 : 2 * found + op.wrote;
        in_call = !next->ends_call && i + 1 < running->count && next[1].thread == thread;
        if (!in_call)
            execution_call_returns();
    }
}

static inline void code_after(void *context) {
    random_code *running = context;
    for (unsigned cell = 0; cell < CELLS; cell++)
        running->seen[running->count + cell] = running->cells[cell];
    heap_free(running->cells, NULL);
}

static inline execution_plan plan_for(random_code *code, memory_kind model) {
    return (execution_plan){.threads = code->threads,
                            .memory = model,
                            .patience = QUICK_PATIENCE,
                            .context = code,
                            .before = code_before,
                            .during = code_during,
                            .after = code_after};
}

/* What executions saw, followed, if the set is wide enough, by the predecessors of each call. */
typedef struct {
    const random_code *code;
    outcome_set all;
} behaviour_set;

static inline behaviour_set behaviours_of(const random_code *code, bool with_order) {
    return (behaviour_set){code, {.width = code->count + CELLS + (with_order ? code->count : 0)}};
}

static inline bool add_last_execution(void *context) {
    behaviour_set *set = context;
    gb_value behaviour[2 * MOST_INSTRUCTIONS + CELLS];
    memcpy(behaviour, set->code->seen, sizeof set->code->seen);
    for (unsigned i = 0; i < set->code->count; i++)
        behaviour[set->code->count + CELLS + i] =
            execution.result.begun >> i & 1 ? execution.result.calls[i].predecessors : 0;
    outcome_set_add(&set->all, behaviour);
    return true;
}

static inline outcome_set behaviours(random_code *code, memory_kind model,
                                     systematic_settings settings, bool with_order,
                                     uint64_t *executions) {
    behaviour_set found = behaviours_of(code, with_order);
    execution_plan plan = plan_for(code, model);
    strategy *search = systematic_begin(settings);
    do {
        const execution_result *ran = execution_run(&plan, search);
        ++*executions;
        assert_int_equal(ran->found.kind, FINDING_NONE);
        if (ran->end == EXECUTION_ENDED)
            add_last_execution(&found);
    } while (systematic_advance());
    assert_false(systematic_saw_divergence());
    return found.all;
}

/* The graph's schedule must give the same on the ordinary engine. */
static inline void check_schedule(random_code *code, memory_kind model) {
    decision schedule[MOST_INSTRUCTIONS];
    recorded_schedule recorded;
    unsigned count = graph_schedule(schedule, false);
    random_code again = *code;
    execution_plan plan = plan_for(&again, model);
    assert_int_equal(execution_run(&plan, replayed_schedule(&recorded, schedule, count))->end,
                     EXECUTION_ENDED);
    assert_memory_equal(again.seen, code->seen, sizeof code->seen);
}

/* The same by the search over graphs, counting the complete ones. */
static inline outcome_set graph_behaviours(random_code *code, memory_kind model, bool with_order,
                                           uint64_t *graphs) {
    behaviour_set found = behaviours_of(code, with_order);
    execution_plan plan = plan_for(code, model);
    strategy *search = graph_search_begin((graph_settings){0});
    do {
        graph_execution_begin(NULL, DIGEST_NONE);
        assert_int_equal(execution_run(&plan, search)->found.kind, FINDING_NONE);
        graph_end end = graph_execution_end();
        assert_true(end == GRAPH_COMPLETE || end == GRAPH_PARTIAL);
        if (end != GRAPH_COMPLETE)
            continue;
        call_constraints constraints;
        if (model == MEMORY_SC) {
            call_constraints_of_graph(&constraints);
            call_orders_visit(&constraints, add_last_execution, &found);
        } else {
            add_last_execution(&found);
        }
        if (++*graphs % 3 == 0)
            check_schedule(code, model);
    } while (path_advance());
    return found.all;
}

static inline int open_runtime(void **unused) {
    (void)unused;
    char *path = share_path("explore/builtins.so");
    failure why;
    bool opened = library_open(path, MAX_EXPLORED_THREADS, &why);
    free(path);
    return !opened;
}
