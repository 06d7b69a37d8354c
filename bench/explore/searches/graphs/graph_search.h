/* A search that builds each execution graph once, and remembers only the path to the present one.
 *
 * Events are added in one fixed order: the lowest thread that need not wait goes on. A read either
 * reads a store that is already there, or waits for one that is still to come. Every graph is built
 * in exactly one such way. Waiting is tried only once an execution has shown a store that the read
 * could have waited for, so few executions end with a thread that waits in vain.
 *
 * A thread that comes back to a step with nothing done in between is stopped there, as the graphs
 * without that turn are built too. It is let go on if a rehearsal shows that the turn had an
 * effect.
 */
#pragma once

#include "base/random.h"
#include "explore/searches/graphs/stopped.h"
#include "explore/searches/graphs/turns.h"

typedef struct {
    rehearsal_settings rehearsal;
    /* By thread: one more than the index of a lower thread that it mirrors, or 0. Of the graphs
     * that differ only by swapping the two, some are then left out. */
    uint8_t mirrors[MAX_EXPLORED_THREADS];
} graph_settings;

/* There is one search at a time. Between executions, path.h moves it on. */
strategy *graph_search_begin(graph_settings settings);

/* Before and after each execution. If `actors` is not NULL the execution repeats the last one, with
 * thread actors[t] doing what thread t did, and it has diverged if anything else is different. */
void graph_execution_begin(const uint8_t *actors, digest_kind digest);
graph_end graph_execution_end(void);

/* Of the last execution's events. */
typedef struct {
    uint16_t past[MAX_EXPLORED_THREADS]; /* each thread's last event that led to it, or is it */
    uint16_t level;
    uint8_t call, option;
    bool is_choice, is_relaxed, is_cas;
    uint32_t action;
    uint64_t value; /* that it left in memory, or else found there */
} event_origin;

/* A hash of what a step asks for; never 0. */
static inline uint32_t step_action(const atomic_op *op) {
    uint64_t place = (uintptr_t)op->pc * 0x4f1bbcdd + (uintptr_t)op->address;
    return (uint32_t)hash_step(place + 0x9e3779b97f4a7c15U * (uint64_t)op->expected,
                               (uint64_t)op->operand) |
           1;
}

extern event_origin origins[MAX_EVENTS + 1];
