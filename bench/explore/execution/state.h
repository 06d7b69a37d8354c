/* The execution in progress: its threads, its scheduler and its memory. A process has one, since
 * the hooks that instrumented code calls are given no context. */
#pragma once

#include "base/random.h"
#include "explore/execution/plan.h"
#include "explore/execution/wait_loop.h"
#include "explore/runtime/fiber.h"

enum { NO_CALL = MAX_EXPLORED_CALLS, REMEMBERED_CALLS = 64 };

/* The top bits of a thread's time count its returns, so a clock tells which happen before it. */
enum { RETURNS_SHIFT = 25 };

static inline vector_clock clock_returns(vector_clock clock) {
    return clock & (CLOCK_ZERO - (1 << RETURNS_SHIFT));
}

typedef struct {
    int32_t time; /* the thread's own, at the call's end */
    unsigned kind;
} ended_call;

typedef struct {
    thread_view view;
    fiber context;

    atomic_op *next; /* the step it is about to take */
    location *where;
    struct cell *word; /* its memory, if that is a whole location of one word */
    uint64_t site;

    explored_call *starting; /* its call, until that takes a step */
    unsigned returns, remembered_count;
    unsigned calls_ended;                     /* unlisted ones too */
    uint64_t first_calls[MAX_EXPLORED_CALLS]; /* by n: the first n of its calls to return */
    unsigned call, call_kind;
    bool nonblocking, failed_spuriously;
    bool unlisted; /* its call has no index */
    explored_call unlisted_call;
    unsigned unwatched_steps; /* left of a loop that is taken step by step */
    step_log log;
    ended_call remembered[REMEMBERED_CALLS]; /* its latest, in a replay */
} explored_thread;

typedef enum { ASK_STRATEGY, RUN_LOOP, RUN_ALONE, RUN_REPEAT, RUN_FAIRLY, RUN_DIRECTED } scheduling;

typedef struct {
    scheduling how;
    unsigned unstarted, alive;
    unsigned may_wait;   /* threads whose next step awaits, chooses or repeats a loop */
    unsigned waiting;    /* the ones in a wait loop now, or in a call that has gone on too long */
    unsigned variant;    /* of the step being handed over */
    unsigned stretch;    /* steps since the last switch or return */
    unsigned idle_steps; /* since `how` was set or a call returned */
    unsigned hoggings;
    unsigned loop_period;
    uint64_t loop_key;
    bool preempts, others_could_run;
    size_t trace_before_idling;
    rng fair;
} scheduler_state;

/* See promise.h. */
typedef struct {
    enum { PROMISE_UNMADE, PROMISE_PENDING, PROMISE_KEPT, PROMISE_BROKEN } state;
    unsigned thread;
    const void *address;
    uint64_t value;
    int32_t time;
} promised_load;

typedef struct {
    explored_thread threads[MAX_EXPLORED_THREADS];
    memory_state memory;
    execution_plan plan;
    strategy *deciding;
    const engine *together; /* of the concurrent phase */
    fiber outside;
    bool running, concurrent;
    unsigned watched_stacks; /* a bit for each thread whose stack was touched in its present call */
    explored_thread *current;
    uint64_t time;
    uint64_t lone_choices; /* made in this phase */
    uint64_t plain_budget; /* accesses left before the thread must let others in */
    const char *(*invariant)(void *self);
    void *invariant_argument;
    scheduler_state scheduler;
    promised_load promise;
    execution_result result;
} execution_state;

extern execution_state execution;

static inline unsigned thread_bit(unsigned thread) {
    return 1U << thread;
}

static inline bool is_in_wait_loop(explored_thread *thread) {
    return thread->log.period && log_would_repeat(&thread->log);
}

static inline uint64_t call_bit(unsigned call) {
    return (uint64_t)1 << call;
}

static inline const graph_event *event_at(unsigned index) {
    return &execution.memory.graph.events[index];
}
