#include "explore/searches/stall.h"

#include "explore/execution/state.h"
#include "explore/runtime/heap.h"

enum { PARKED = 0, RUNNER = 1, ADDRESS_BITS = 48, MARK_BITS = 7, MOST_WAKINGS = 4 };

static void note_next_step(stall_schedule *schedule) {
    const atomic_op *op = execution.threads[PARKED].next;
    if (schedule->step_count < MOST_PARKED_STEPS)
        schedule->steps[schedule->step_count++] =
            (parked_step){.address = op_touches_memory(op) ? op->address : NULL,
                          .size = op->size,
                          .kind = op->kind};
}

/* Less any tag or mark. */
static bool leads_to_live_block(wide value) {
    uint64_t address = (uint64_t)value << (64 - ADDRESS_BITS) >> (64 - ADDRESS_BITS);
    const heap_block *block = heap_block_at((void *)(uintptr_t)(address & ~(uint64_t)MARK_BITS));
    return block && block->live;
}

static void park(stall_schedule *schedule, unsigned candidates) {
    if (candidates & thread_bit(PARKED))
        note_next_step(schedule);
    for (parked_step *step = schedule->steps; step < schedule->steps + schedule->step_count;
         step++) {
        step->value = step->address ? memory_read(step->address, step->size) : 0;
        step->points_to_live_block = leads_to_live_block(step->value);
    }
    schedule->stage = STALL_UNDER_WAY;
}

static void count_runner_step(stall_schedule *schedule) {
    const atomic_op *op = execution.threads[RUNNER].next;
    unsigned number = ++schedule->steps_taken[RUNNER];
    if (number >= 64 || op->kind == OP_LOAD || op->pc == schedule->last_update)
        return;
    schedule->runner_updates |= (uint64_t)1 << number;
    schedule->last_update = op->pc;
}

/* A thread goes on for as long as it need not wait. */
static unsigned thread_after_stall(const stall_schedule *schedule, unsigned candidates) {
    for (unsigned turn = 0; turn < execution.plan.threads; turn++) {
        unsigned thread = (schedule->last_thread + turn) % execution.plan.threads;
        if (candidates & thread_bit(thread) && execution_variants(thread))
            return thread;
    }
    return (unsigned)__builtin_ctz(candidates);
}

static unsigned choose_thread(stall_schedule *schedule, unsigned candidates) {
    if (schedule->stage == STALL_AHEAD) {
        if (candidates & thread_bit(PARKED) &&
            schedule->steps_taken[PARKED] < schedule->plan.parked_after) {
            note_next_step(schedule);
            schedule->steps_taken[PARKED]++;
            return PARKED;
        }
        park(schedule, candidates);
    }
    if (schedule->stage == STALL_UNDER_WAY) {
        bool unlisted = execution.threads[RUNNER].unlisted;
        if (candidates & thread_bit(RUNNER) &&
            (unlisted || schedule->steps_taken[RUNNER] < schedule->plan.runner_steps)) {
            if (!unlisted)
                count_runner_step(schedule);
            return RUNNER;
        }
        schedule->stage = STALL_OVER;
        schedule->last_thread = schedule->plan.next_thread;
    }
    return schedule->last_thread = thread_after_stall(schedule, candidates);
}

static strategy_answer decide(strategy *self, unsigned candidates, unsigned unusual,
                              decision *made) {
    (void)unusual;
    if (!candidates)
        return STRATEGY_FINISH;
    stall_schedule *schedule = (stall_schedule *)self;
    unsigned thread = choose_thread(schedule, candidates);
    /* Until it is parked, thread 0 takes even a long call step by step. */
    bool steps = schedule->stage == STALL_AHEAD || execution_variants(thread);
    *made = (decision){(uint8_t)thread, steps ? 0 : VARIANT_RUN_LOOP};
    return STRATEGY_DECIDED;
}

strategy *stalled_schedule(stall_schedule *schedule, stall plan) {
    *schedule = (stall_schedule){.base = {.decide = decide, .sees_each_step = true}, .plan = plan};
    return &schedule->base;
}

bool stall_should_end(stall_schedule *schedule) {
    bool should_end = false;
    for (parked_step *step = schedule->steps; step < schedule->steps + schedule->step_count;
         step++) {
        if (!step->address || step->wakings == MOST_WAKINGS)
            continue;
        bool changed = memory_read(step->address, step->size) != step->value;
        bool gone = step->points_to_live_block && !leads_to_live_block(step->value);
        bool wakes = (step->changed && !changed) || gone;
        should_end |= wakes;
        step->wakings += wakes;
        step->changed = changed;
        step->points_to_live_block &= !gone;
    }
    return should_end;
}
