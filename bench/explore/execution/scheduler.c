/* Who may run next. The strategy decides, except where that would never end:
 *
 * - A thread in a wait loop is offered only as "run until you leave the loop". If it never leaves,
 *   the loop is remembered as endless, and from then on a thread in it sits out until what it
 *   watches changes.
 * - A call that runs very long gives way to the others, or is left alone to its end in the same
 *   way. If it claims to be nonblocking it is always left alone, and must finish.
 * - Once a thread is chosen for the unlisted calls of a repeat, it goes on until it has to wait.
 * - When only endless loops remain, or the decisions run out, a fair scheduler ends the execution.
 *   Only if that too gets nowhere is it a livelock. */
#include "explore/execution/scheduler.h"

#include <time.h>

#include "base/audit.h"
#include "explore/execution/endless_loops.h"
#include "explore/execution/loop_proof.h"
#include "explore/execution/stop.h"
#include "explore/execution/stuck.h"
#include "explore/execution/trace.h"
#include "explore/execution/variants.h"
#include "explore/memory/locations.h"

enum {
    SHORT_LOOP_STEPS = 24,
    PLAIN_ACCESSES_PER_STEP = 50, /* the rate at which plain code uses up patience */
    MOST_HOGGINGS = 16,
    LONGEST_LOOP_STEPS = 2500000, /* before one that has not repeated itself is assumed endless */
    LONGEST_LOOP_TICKS = CLOCKS_PER_SEC / 2, /* of CPU time, likewise */
    STEPS_BETWEEN_TIMINGS = 256,
    STEPS_BETWEEN_TIME_OUTS = 1000,
};

static scheduler_state *const scheduler = &execution.scheduler;

static void switch_mode(scheduling how) {
    if (scheduler->how == RUN_LOOP)
        loop_proof_end();
    if (how == RUN_LOOP)
        loop_proof_begin();
    scheduler->how = how;
    scheduler->idle_steps = 0;
    if (execution.plan.traced)
        scheduler->trace_before_idling = trace_mark();
}

void scheduler_begin(void) {
    scheduler->how = execution.deciding->directs ? RUN_DIRECTED : ASK_STRATEGY;
    scheduler->alive = thread_bit(execution.plan.threads) - 1;
    scheduler->unstarted = scheduler->alive & ~1U;
    scheduler->may_wait = scheduler->waiting = scheduler->hoggings = 0;
    scheduler->fair = (rng){0};
}

__attribute__((noreturn)) static void end_execution(execution_end end) {
    execution.result.end = end;
    execution_stop();
}

static void leave_loop(void) {
    if (scheduler->idle_steps <= SHORT_LOOP_STEPS && execution.deciding->loop_was_short) {
        execution.deciding->loop_was_short(execution.deciding);
        end_execution(EXECUTION_PRUNED);
    }
    execution.result.limits |= LIMIT_LONG_LOOP;
    switch_mode(ASK_STRATEGY);
}

void scheduler_call_returned(void) {
    scheduler->stretch = 0;
    execution.plain_budget = execution.concurrent
                                 ? HOGGING_ACCESSES
                                 : (uint64_t)execution.plan.patience * PLAIN_ACCESSES_PER_STEP;
    if (scheduler->how == ASK_STRATEGY || scheduler->how == RUN_REPEAT ||
        scheduler->how == RUN_DIRECTED)
        return;
    if (scheduler->how == RUN_LOOP)
        leave_loop();
    else
        execution.result.limits |= scheduler->how == RUN_FAIRLY ? LIMIT_LONG_LOOP : LIMIT_LONG_CALL;
    switch_mode(scheduler->how == RUN_FAIRLY ? RUN_FAIRLY : ASK_STRATEGY);
}

void scheduler_note_hogging(void) {
    execution.plain_budget = HOGGING_ACCESSES;
    scheduler->stretch = LONG_CALL_STEPS;
    scheduler->idle_steps += HOGGING_ACCESSES / PLAIN_ACCESSES_PER_STEP;
    if (++scheduler->hoggings > MOST_HOGGINGS && scheduler->how == ASK_STRATEGY)
        switch_mode(RUN_FAIRLY);
}

static unsigned without_endless_waiters(unsigned enabled) {
    scheduler->waiting = 0;
    for (unsigned rest = scheduler->may_wait & enabled; rest; rest &= rest - 1) {
        unsigned index = (unsigned)__builtin_ctz(rest);
        explored_thread *thread = &execution.threads[index];
        if (!is_in_wait_loop(thread))
            continue;
        scheduler->waiting |= thread_bit(index);
        const endless_loop *known = endless_loop_find(loop_key(index));
        if (known && !thread->nonblocking) {
            enabled &= ~thread_bit(index);
            execution.result.limits |= known->proven ? 0 : LIMIT_ASSUMED_ENDLESS;
        }
    }
    return enabled;
}

static unsigned pick_fairly(void) {
    unsigned enabled = enabled_threads();
    if (++scheduler->idle_steps > execution.plan.patience)
        fail_stuck(FINDING_LIVELOCK,
                   "the unfinished threads keep running, but no call ever returns",
                   scheduler->alive);
    if (scheduler->idle_steps % STEPS_BETWEEN_TIME_OUTS == 0)
        enabled |= expire_a_wait();
    unsigned next = running_thread;
    while (!(enabled & thread_bit(next)) || rng_below(&scheduler->fair, 4) == 0)
        next = rng_below(&scheduler->fair, execution.plan.threads);
    return next;
}

/* A turn may hide any amount of delay, such as a backoff, so steps alone cannot bound a search's
 * time. A replay or a claim of progress must not depend on the machine, and gets every step. */
static bool loop_is_too_slow(void) {
    static clock_t started;
    if (scheduler->idle_steps % STEPS_BETWEEN_TIMINGS || execution.deciding->replays ||
        execution.current->nonblocking)
        return false;
    if (scheduler->idle_steps == STEPS_BETWEEN_TIMINGS)
        started = clock();
    return clock() - started > LONGEST_LOOP_TICKS;
}

/* Whether the running thread goes on without a decision. */
static bool carries_on(void) {
    explored_thread *self = execution.current;
    bool can_step = scheduler->alive & thread_bit(running_thread) && op_is_ready(self->next);
    if (scheduler->how == RUN_LOOP &&
        !(can_step && log_turn_has_site(&self->log, scheduler->loop_period, self->site)))
        leave_loop();
    if (scheduler->how == RUN_ALONE && (!can_step || (!self->nonblocking && is_in_wait_loop(self))))
        scheduler->how = ASK_STRATEGY;
    if (scheduler->how == ASK_STRATEGY)
        return false;
    bool in_loop = scheduler->how == RUN_LOOP;
    scheduler->idle_steps++;
    bool proven = in_loop && scheduler->idle_steps % scheduler->loop_period == 0 &&
                  loop_proof_turn(self->next) && self->log.period;
    bool patient = in_loop || !self->nonblocking
                       ? scheduler->idle_steps <= LONGEST_LOOP_STEPS && !loop_is_too_slow()
                       : scheduler->idle_steps <= execution.plan.patience;
    if (!proven && patient)
        return true;
    if (self->nonblocking)
        fail_progress(running_thread);
    endless_loop_remember((endless_loop){scheduler->loop_key, proven});
    execution.result.limits |= proven ? 0 : LIMIT_ASSUMED_ENDLESS;
    if (scheduler->others_could_run && !execution.deciding->replays)
        end_execution(EXECUTION_LEARNED_LOOP);
    execution.memory.forgot_stores = false;
    if (execution.plan.traced)
        trace_rewind(scheduler->trace_before_idling);
    switch_mode(RUN_FAIRLY);
    return false;
}

/* Where no strategy is asked, a choice is drawn, so that code which waits for luck gets it. */
static unsigned take_undecided(unsigned thread) {
    const atomic_op *op = execution.threads[thread].next;
    if (op->kind == OP_CHOOSE)
        scheduler->variant =
            rng_below(&scheduler->fair,
                      op->operand < VARIANT_SPURIOUS ? (uint32_t)op->operand : VARIANT_SPURIOUS);
    return thread;
}

static bool repeat_carries_on(void) {
    explored_thread *self = execution.current;
    return self->unlisted && op_is_ready(self->next) && !is_in_wait_loop(self) &&
           scheduler->stretch < LONG_CALL_STEPS;
}

static unsigned pick_as_directed(void) {
    decision made;
    if (execution.deciding->decide(execution.deciding, enabled_threads(), 0, &made) !=
        STRATEGY_DECIDED)
        end_execution(EXECUTION_PRUNED);
    return take_undecided(made.thread);
}

/* A search chooses among the variants it was offered, so only a recorded one needs the full test.
 */
static bool can_take(decision made) {
    const explored_thread *chosen = &execution.threads[made.thread];
    if (made.variant > VARIANT_SPURIOUS)
        return false;
    if (chosen->where && !execution.deciding->replays)
        return made.variant == VARIANT_SPURIOUS ||
               made.variant < memory_refresh(&execution.memory, chosen->where, chosen->next)->count;
    return chosen->where ? execution_may_replay(made.thread, made.variant)
                         : execution_variants(made.thread) >> made.variant & 1;
}

static void begin_unusual_step(decision made, unsigned candidates) {
    explored_thread *chosen = &execution.threads[made.thread];
    bool is_waiting = scheduler->waiting & thread_bit(made.thread);
    if (made.variant == VARIANT_RUN_LOOP && is_waiting) {
        switch_mode(is_in_wait_loop(chosen) ? RUN_LOOP : RUN_ALONE);
        scheduler->loop_period = chosen->log.period;
        scheduler->others_could_run = candidates & ~thread_bit(made.thread);
        scheduler->loop_key = loop_key(made.thread);
    } else if (made.variant == VARIANT_STEP_LOOP && is_waiting) {
        chosen->unwatched_steps = SHORT_LOOP_STEPS + 1;
    } else if (can_take(made)) {
        scheduler->variant = made.variant;
    } else {
        end_execution(EXECUTION_DIVERGED);
    }
}

unsigned scheduler_follow(strategy_answer answer, decision made, unsigned enabled,
                          unsigned candidates) {
    assert(!(candidates & ~enabled) && !(enabled & ~scheduler->alive));
    if (answer == STRATEGY_PRUNE)
        end_execution(EXECUTION_PRUNED);
    if (answer == STRATEGY_FINISH) {
        switch_mode(RUN_FAIRLY);
        /* Loops known to be endless get only a short look; a finding is confirmed by a replay. */
        if (!candidates && !execution.deciding->replays)
            scheduler->idle_steps = execution.plan.patience - LONG_CALL_STEPS;
        return pick_fairly();
    }
    if (!(enabled & thread_bit(made.thread)))
        end_execution(EXECUTION_DIVERGED);
    assert(execution.result.decision_count < MAX_DECISIONS);
    execution.result.decisions[execution.result.decision_count++] = made;
    if (made.variant)
        begin_unusual_step(made, candidates);
    return made.thread;
}

static inline unsigned ask_strategy(void) {
    unsigned enabled = scheduler->alive, candidates = enabled;
    scheduler->waiting = 0;
    if (scheduler->may_wait)
        candidates = without_endless_waiters(enabled = enabled_threads());
    if (!candidates) {
        candidates = expire_a_wait();
        enabled |= candidates;
    }
    if (scheduler->stretch >= LONG_CALL_STEPS &&
        enabled & ~scheduler->waiting & thread_bit(running_thread)) {
        if (execution.current->nonblocking) {
            switch_mode(RUN_ALONE);
            return running_thread;
        }
        if (candidates & ~thread_bit(running_thread)) {
            scheduler->waiting |= thread_bit(running_thread);
            if (endless_loop_find(loop_key(running_thread)))
                candidates &= ~thread_bit(running_thread);
            execution.result.limits |= LIMIT_LONG_CALL;
        }
    }
    scheduler->preempts = candidates & ~scheduler->waiting & thread_bit(running_thread);

    decision made = {0};
    strategy_answer answer = STRATEGY_FINISH;
    if (execution.result.decision_count < MAX_DECISIONS)
        answer = execution.deciding->decide(execution.deciding, candidates,
                                            scheduler->may_wait | scheduler->waiting, &made);
    return scheduler_follow(answer, made, enabled, candidates);
}

static inline unsigned pick(void) {
    scheduler->variant = 0;
    if (scheduler->unstarted) {
        unsigned next = (unsigned)__builtin_ctz(scheduler->unstarted);
        scheduler->unstarted &= ~thread_bit(next);
        return next;
    }
    if (scheduler->how == RUN_REPEAT && repeat_carries_on())
        return take_undecided(running_thread);
    if (scheduler->how == RUN_REPEAT)
        scheduler->how = ASK_STRATEGY;
    if ((scheduler->how == RUN_LOOP || scheduler->how == RUN_ALONE) && carries_on())
        return running_thread;
    if (!scheduler->alive)
        return 0;
    if (scheduler->how == RUN_DIRECTED)
        return pick_as_directed();
    return scheduler->how == RUN_FAIRLY ? pick_fairly() : ask_strategy();
}

/* Only live threads are listed, and the running one knows nothing of another's future. */
static bool scheduler_is_consistent(void) {
    if (execution.current != &execution.threads[running_thread] ||
        scheduler->alive >> execution.plan.threads ||
        (scheduler->unstarted | scheduler->may_wait) & ~scheduler->alive)
        return false;
    vector_clock reached = CLOCK_ZERO;
    for (unsigned index = 0; index < execution.plan.threads; index++)
        reached |= execution.threads[index].view.now & execution.threads[index].view.lane;
    return !clock_lanes_after(execution.current->view.now, reached);
}

void scheduler_await_unusual_turn(void) {
    audit(scheduler_is_consistent());
    explored_thread *self = execution.current;
    if (self->unwatched_steps) {
        self->unwatched_steps--;
        self->log.period = 0;
    }
    if (self->log.period || self->next->kind == OP_AWAIT || self->next->kind == OP_CHOOSE)
        scheduler->may_wait |= thread_bit(running_thread);
    if (scheduler->how != RUN_REPEAT)
        trace_arrive(self->next);
    scheduler_switch_to(self, pick());
    scheduler->may_wait &= ~thread_bit(running_thread);
    if (self->unlisted && scheduler->how == ASK_STRATEGY) {
        scheduler->how = RUN_REPEAT;
        execution.result.limits |= LIMIT_REPEAT;
    }
}

void scheduler_thread_finished(void) {
    assert(scheduler->alive & thread_bit(running_thread));
    audit(scheduler_is_consistent());
    if (execution.deciding->reached) {
        execution.deciding->reached(BOUNDARY_FINISH);
        return;
    }
    log_restart(&execution.current->log);
    execution_check_invariant(NULL);
    scheduler->alive &= ~thread_bit(running_thread);
    scheduler_switch_to(execution.current, pick());
}
