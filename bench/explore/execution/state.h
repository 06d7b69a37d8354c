/* The run in progress, shared by the files that make up the explorer's engine. */
#pragma once

#include "explore/execution/trace.h"
#include "explore/execution/wait_loop.h"
#include "explore/runtime/fiber.h"

enum { NO_CALL = MAX_EXPLORED_CALLS };

/* The top bits of a thread's time count its returns, so a clock tells which happen before it. */
enum { RETURNS_SHIFT = 25 };

typedef struct {
    thread_view view;
    fiber context;

    atomic_op *next; /* the step it is about to take */
    location *where;
    struct cell *word; /* its memory, if that is a whole location of one word */
    uint64_t site;

    explored_call *starting; /* its call, until that takes a step */
    unsigned returns;
    unsigned calls_ended;                     /* unlisted ones too */
    uint64_t first_calls[MAX_EXPLORED_CALLS]; /* by n: the first n of its calls to return */
    unsigned call, call_kind;
    bool nonblocking, failed_spuriously;
    bool unlisted; /* its call has no index */
    explored_call unlisted_call;
    unsigned unwatched_steps; /* left of a loop that is taken step by step */
    step_log log;
} explored_thread;

typedef struct {
    explored_thread threads[MAX_EXPLORED_THREADS];
    execution_plan plan;
    strategy *deciding;
    fiber outside;
    bool running, concurrent;
    explored_thread *current;
    uint64_t time;
    uint64_t lone_choices; /* made in this phase */
    uint64_t plain_budget; /* accesses left before the thread must let others in */
    const char *(*invariant)(void *self);
    void *invariant_argument;
    execution_result result;
} run_state;

extern run_state run;
extern const engine sequential_engine, concurrent_engine;

/* Leaves the fibers for good. */
__attribute__((noreturn)) void run_stop(void);
/* Records the finding, unless the caller has filled in more of it, and stops. */
__attribute__((noreturn, cold)) void run_fail(finding_kind kind, const char *text, const void *pc);

void run_check_invariant(const void *pc);

static inline unsigned thread_bit(unsigned thread) {
    return 1U << thread;
}

static inline bool is_in_wait_loop(explored_thread *thread) {
    return thread->log.period && log_would_repeat(&thread->log);
}

static inline uint64_t call_bit(unsigned call) {
    return (uint64_t)1 << call;
}

/* signals.c: crashes and hangs inside a run become findings. */
void signals_install(void);
