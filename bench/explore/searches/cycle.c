#include "explore/searches/cycle.h"

#include <stdio.h>

#include "explore/execution/stuck.h"
#include "explore/execution/trace.h"
#include "explore/runtime/heap.h"

enum {
    LONGEST_BURST = 256,
    TRACED_TURNS = 3,
    PATIENCE_PER_TURN = 10,
    /* A starved thread often holds back all freeing, and the heap must not run out first. */
    MOST_LIVE_BLOCKS = 20000,
    FEWEST_TURNS = QUICK_PATIENCE / PATIENCE_PER_TURN,
};

__attribute__((noreturn, cold)) static void fail_starved(const cycle_schedule *schedule) {
    unsigned victims = schedule->followed->victims;
    char text[200];
    execution.plan.traced = schedule->traced;
    if (victims & (victims - 1)) {
        snprintf(text, sizeof text,
                 "these threads keep undoing each other's work, and no call returned in %u turns "
                 "of this cycle",
                 schedule->turns);
        fail_stuck(FINDING_FALSE_PROGRESS, text, victims);
    }
    snprintf(text, sizeof text,
             "thread %d has its go in every turn of this cycle, and its call did not return in %u "
             "turns",
             __builtin_ctz(victims), schedule->turns);
    fail_stuck(FINDING_STARVATION, text, victims);
}

static void end_turn(cycle_schedule *schedule) {
    schedule->place = schedule->followed->stem;
    if (++schedule->turns == TRACED_TURNS && execution.plan.traced) {
        execution.scheduler.trace_before_idling = trace_mark();
        schedule->traced = true;
        execution.plan.traced = false;
    }
    if (schedule->turns >= execution.plan.patience / PATIENCE_PER_TURN ||
        (schedule->turns >= FEWEST_TURNS && heap.live_count > MOST_LIVE_BLOCKS))
        fail_starved(schedule);
}

static void begin_burst(cycle_schedule *schedule) {
    schedule->left = schedule->followed->bursts[schedule->place];
    schedule->steps_taken = 0;
}

static void count_step(cycle_schedule *schedule) {
    burst *left = &schedule->left;
    const explored_thread *thread = &execution.threads[left->thread];
    if (left->returns && thread->calls_ended != schedule->returns_seen)
        left->returns--;
    else if (!left->returns && left->writes && thread->log.last->changed)
        left->writes--;
    else if (!left->returns && !left->writes)
        left->steps--;
}

static bool burst_goes_on(const cycle_schedule *schedule) {
    burst left = schedule->left;
    explored_thread *thread = &execution.threads[left.thread];
    if (!(execution.scheduler.alive & thread_bit(left.thread)))
        return false;
    thread->next->expired |= thread->next->timed && !op_is_ready(thread->next);
    if (!op_is_ready(thread->next) || schedule->steps_taken == LONGEST_BURST)
        return false;
    if (!left.returns && !left.writes)
        return left.steps;
    return !schedule->steps_taken || !is_in_wait_loop(thread);
}

static strategy_answer decide(strategy *self, unsigned candidates, unsigned unusual,
                              decision *made) {
    (void)candidates, (void)unusual;
    cycle_schedule *schedule = (cycle_schedule *)self;
    const cycle *followed = schedule->followed;
    /* A victim that is left with nobody to lose to is not starved by the cycle. */
    unsigned needed = followed->victims;
    for (unsigned i = followed->stem; i < followed->length; i++)
        needed |= thread_bit(followed->bursts[i].thread);
    if (needed & ~execution.scheduler.alive)
        return STRATEGY_PRUNE;
    if (schedule->steps_taken)
        count_step(schedule);
    while (!burst_goes_on(schedule)) {
        if (++schedule->place == followed->length)
            end_turn(schedule);
        begin_burst(schedule);
    }
    schedule->steps_taken++;
    schedule->returns_seen = execution.threads[schedule->left.thread].calls_ended;
    *made = (decision){schedule->left.thread, 0};
    return STRATEGY_DECIDED;
}

strategy *cyclic_schedule(cycle_schedule *schedule, const cycle *followed) {
    *schedule = (cycle_schedule){.base = {.decide = decide, .directs = true}, .followed = followed};
    begin_burst(schedule);
    return &schedule->base;
}

bool cycle_is_valid(const cycle *followed, unsigned threads) {
    unsigned in_every_turn = 0;
    for (unsigned i = 0; i < followed->length; i++) {
        burst next = followed->bursts[i];
        if (next.thread >= threads || !(next.returns | next.writes | next.steps))
            return false;
        in_every_turn |= i >= followed->stem ? thread_bit(next.thread) : 0;
    }
    return followed->victims && !(followed->victims & ~in_every_turn);
}
