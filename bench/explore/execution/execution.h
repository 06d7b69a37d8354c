/* One run of a client on fibers. A step is one atomic operation and the plain code that follows it;
 * before each step a strategy decides which thread takes it, and which value it sees. */
#pragma once

#include "explore/memory/clock.h"
#include "explore/runtime/engine.h"

enum { MAX_EXPLORED_CALLS = 56, MAX_DECISIONS = 4096 };

/* How many steps a thread may spend getting nowhere. Searches are quick to give up, and a finding
 * that rests on that is confirmed with full patience. */
enum { QUICK_PATIENCE = 20000, FULL_PATIENCE = 1000000 };

typedef enum { MEMORY_SC, MEMORY_C11, MEMORY_KINDS } memory_kind;
extern const char *const memory_names[MEMORY_KINDS];

/* Variant 0 is the ordinary one. Below VARIANT_SPURIOUS, a variant counts back from the latest
 * store to the one that the step reads or writes after; for gb_choose it is the choice. */
enum {
    VARIANT_SPURIOUS = 31,
    VARIANT_RUN_LOOP,  /* a thread in a wait loop turns undisturbed until it leaves the loop */
    VARIANT_STEP_LOOP, /* the loop is known to be short, so it is taken step by step */
};

typedef struct {
    uint8_t thread, variant;
} decision;

typedef enum {
    STRATEGY_DECIDED,
    STRATEGY_PRUNE,  /* nothing new lies ahead */
    STRATEGY_FINISH, /* let a fair scheduler take it from here */
} strategy_answer;

typedef enum { BOUNDARY_CALL, BOUNDARY_RETURN, BOUNDARY_FINISH } boundary;

typedef struct strategy {
    /* `candidates` has a bit for each thread worth running, and may be empty. A thread outside
     * `unusual` can take variant 0, and any other variant of it is a deviation. */
    strategy_answer (*decide)(struct strategy *self, unsigned candidates, unsigned unusual,
                              decision *made);
    /* Optional: VARIANT_RUN_LOOP ended within a few turns. The run is then pruned. */
    void (*loop_was_short)(struct strategy *self);
    /* Optional, together: the strategy takes the concurrent phase's steps itself. At
     * BOUNDARY_FINISH `reached` returns only to thread 0, once all have finished. */
    const engine *own_engine;
    void (*reached)(boundary which);
    /* It names the thread for every step, in wait loops and repeats too, and nothing is recorded.
     */
    bool directs;
    bool sees_each_step; /* it picks among what this very run offers, so needs no checking */
    bool replays;        /* never prune, whatever a wait loop turns out to be */
} strategy;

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

/* Ways in which a run was not fully under the strategy's control. */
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
    RUN_ENDED,
    RUN_PRUNED,
    RUN_LEARNED_LOOP, /* it met an endless wait loop, which later runs will avoid */
    RUN_DIVERGED,     /* a decision named a step that cannot be taken */
} run_end;

typedef struct {
    run_end end;
    finding found;
    unsigned limits;
    uint64_t begun, returned; /* a bit per call */
    explored_call calls[MAX_EXPLORED_CALLS];
    unsigned return_count;
    uint8_t return_order[MAX_EXPLORED_CALLS];
    unsigned decision_count;
    decision decisions[MAX_DECISIONS];
} execution_result;

/* Needs library_open. The result lasts until the next run. */
const execution_result *execution_run(const execution_plan *plan, strategy *deciding);

/* Adds a LIMIT_* bit to the last run's result. */
void execution_note_limit(unsigned limit);

/* How many steps the threads of the last run took side by side. */
uint64_t execution_step_count(void);

/* Forgets which wait loops were found endless. */
void execution_forget_loops(void);

/* For the client. `kind` tells methods apart; a nonblocking call must finish when left alone. */
void execution_call_begins(unsigned index, unsigned kind, bool nonblocking);
void execution_call_returns(void);
/* A call with no index, in a repeat before its last round. The invariant is not checked in it. */
void execution_unlisted_call_begins(unsigned kind, bool nonblocking);
const explored_call *execution_unlisted_call_returns(void);
/* In `before` and `after`: what follows is done with that thread's identity and variables. */
void execution_act_as(unsigned thread);
/* Runs the running thread's destructors. Whatever then runs under its index is a new thread. */
void execution_end_thread(void);
/* Ends the run here, with no look for leaks. */
__attribute__((noreturn)) void execution_end_early(void);
void execution_watch_invariant(const char *(*invariant)(void *self), void *self);

/* For strategies. */

/* A bit for each variant of the thread's next step; 0 if it is in a wait loop. */
uint32_t execution_variants(unsigned thread);
/* Whether a variant other than 0 is a departure from the ordinary, as opposed to a free choice. */
bool execution_variants_deviate(unsigned thread);
/* Whether running another thread now would preempt the running one. */
bool execution_would_preempt(void);
/* Where the thread is about to step. */
uint64_t execution_site(unsigned thread);
/* What the step would add to the execution graph. Two schedules whose steps have the same sum of
 * these differ only in the order of independent steps, and so reach the same state. */
uint64_t execution_step_hash(decision step);
