/* What an execution is asked to do, and what comes of it. */
#pragma once

#include "explore/execution/strategy.h"
#include "explore/memory/clock.h"

enum { MAX_EXPLORED_CALLS = 56, MAX_DECISIONS = 4096 };

/* How many steps a thread may spend getting nowhere. Searches are quick to give up, and a finding
 * that rests on that is confirmed with full patience. */
enum { QUICK_PATIENCE = 20000, FULL_PATIENCE = 1000000 };

typedef struct {
    unsigned threads;
    memory_kind memory;
    bool shared_heap; /* a thread may be given what another freed */
    bool traced;
    bool brief_invariant; /* one that takes long is no longer watched */
    unsigned patience;
    void *context;
    void (*before)(void *context); /* alone, as thread 0 */
    void (*during)(void *context, unsigned thread);
    void (*after)(void *context);
    unsigned tolerated_methods; /* a bit for each kind of call whose plain reads may race */
    unsigned lingering; /* a bit for each thread that `after` ends, by execution_end_thread */
} execution_plan;

typedef struct {
    finding_kind kind;
    char text[400];
    const void *pc;
    unsigned thread;
    /* The memory concerned; for a race, also who else touched it. */
    const void *address;
    size_t size;
    unsigned other_thread;
    bool write, atomic;
    unsigned plain_readers; /* of a race: a bit for each method that may have made its plain read */
    size_t wrong_return;    /* of a long client: the one to blame, counting all returns from 1 */
    /* Of each thread that gets nowhere, its next step. */
    const void *stuck_at[MAX_EXPLORED_THREADS];
} finding;

typedef struct {
    uint64_t start, end;
    uint64_t predecessors; /* by the scheduler's clock under sc, by happens-before under c11 */
    uint8_t thread;
} explored_call;

/* Ways in which an execution was not fully under the strategy's control. */
enum {
    LIMIT_LONG_LOOP = 1,
    LIMIT_LONG_CALL = 2,
    LIMIT_OLD_STORES = 4,
    LIMIT_LONG_INVARIANT = 8,
    LIMIT_ASSUMED_ENDLESS = 16,
    LIMIT_REPEAT = 32,     /* a thread's repeat ran uninterrupted */
    LIMIT_UNJUDGED = 64,   /* the results of a long client could not be checked */
    LIMIT_LATE_TURN = 128, /* a loop's third turn could have read an older value */
};

typedef enum {
    EXECUTION_ENDED,
    EXECUTION_PRUNED,
    EXECUTION_LEARNED_LOOP, /* it met an endless wait loop, which later executions will avoid */
    EXECUTION_DIVERGED,     /* a decision named a step that cannot be taken */
} execution_end;

typedef struct {
    execution_end end;
    finding found;
    unsigned limits;
    uint64_t begun, returned; /* a bit per call */
    explored_call calls[MAX_EXPLORED_CALLS];
    unsigned return_count;
    uint8_t return_order[MAX_EXPLORED_CALLS];
    unsigned decision_count;
    decision decisions[MAX_DECISIONS];
} execution_result;
