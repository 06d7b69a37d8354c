/* Whose turn it is. The usual step is inline here; scheduler.c explains and handles the rest. */
#pragma once

#include "explore/execution/invariant.h"
#include "explore/execution/state.h"
#include "explore/runtime/sites.h"

enum { LONG_CALL_STEPS = 256, HOGGING_ACCESSES = 1 << 16 };

void scheduler_begin(void);
/* Returns only to thread 0, once all have finished. */
void scheduler_thread_finished(void);
void scheduler_call_returned(void);
/* The running thread has gone a long way without a step. */
void scheduler_note_hogging(void);

void scheduler_await_unusual_turn(void);
/* Checks and carries out the strategy's answer, and returns the thread to run. */
unsigned scheduler_follow(strategy_answer answer, decision made, unsigned enabled,
                          unsigned candidates);

static inline __attribute__((always_inline)) void scheduler_switch_to(explored_thread *self,
                                                                      unsigned next) {
    /* A switch to oneself costs less than a branch that cannot be predicted. */
    execution.scheduler.stretch = (execution.scheduler.stretch + 1) * (next == running_thread);
    execution.current = &execution.threads[running_thread = next];
    fiber_switch(&self->context, &execution.current->context);
}

/* The running thread has set its next step. Returns, with the variant, when its turn comes. */
static inline __attribute__((always_inline)) unsigned scheduler_await_turn(explored_thread *self,
                                                                           bool is_ordinary) {
    scheduler_state *scheduler = &execution.scheduler;
    site_note(self->next->pc);
    if (execution.invariant)
        execution_check_invariant(self->next->pc);
    if (self->log.period | self->unwatched_steps | self->unlisted | scheduler->how |
            scheduler->unstarted | scheduler->may_wait ||
        !is_ordinary || scheduler->stretch >= LONG_CALL_STEPS ||
        execution.result.decision_count == MAX_DECISIONS) {
        scheduler_await_unusual_turn();
    } else {
        strategy *deciding = execution.deciding;
        decision *made = &execution.result.decisions[execution.result.decision_count];
        scheduler->waiting = 0;
        scheduler->preempts = true;
        strategy_answer answer = deciding->decide(deciding, scheduler->alive, 0, made);
        unsigned next = made->thread;
        if (answer == STRATEGY_DECIDED &&
            (deciding->sees_each_step || (scheduler->alive >> next & 1 && !made->variant))) {
            execution.result.decision_count++;
            scheduler->variant = made->variant;
        } else {
            scheduler->variant = 0;
            next = scheduler_follow(answer, *made, scheduler->alive, scheduler->alive);
        }
        scheduler_switch_to(self, next);
    }
    execution.plain_budget = HOGGING_ACCESSES;
    return scheduler->variant;
}
