#include "explore/execution/stuck.h"

#include "explore/execution/stop.h"
#include "explore/execution/trace.h"

void fail_stuck(finding_kind kind, const char *text, unsigned threads) {
    if (execution.plan.traced && execution.scheduler.how != ASK_STRATEGY)
        trace_rewind(execution.scheduler.trace_before_idling);
    for (unsigned rest = threads; rest; rest &= rest - 1) {
        unsigned index = (unsigned)__builtin_ctz(rest);
        const atomic_op *op = execution.threads[index].next;
        execution.result.found.stuck_at[index] = op->pc;
        if (execution.plan.traced)
            trace_add((trace_event){.kind = EVENT_STEP,
                                    .thread = index,
                                    .concurrent = true,
                                    .pc = op->pc,
                                    .address = op->address,
                                    .size = op->size,
                                    .op = *op,
                                    .pending = true});
    }
    running_thread = (unsigned)__builtin_ctz(threads);
    execution_fail(kind, text, execution.threads[running_thread].next->pc);
}

void fail_progress(unsigned thread) {
    fail_stuck(FINDING_FALSE_PROGRESS,
               "with the other threads frozen here, this call never finishes", thread_bit(thread));
}

unsigned expire_a_wait(void) {
    for (unsigned turn = 1; turn <= execution.plan.threads; turn++) {
        unsigned index = (running_thread + turn) % execution.plan.threads;
        atomic_op *op = execution.threads[index].next;
        if (execution.scheduler.may_wait & thread_bit(index) && op->timed && !op_is_ready(op)) {
            op->expired = true;
            return thread_bit(index);
        }
    }
    return 0;
}

unsigned enabled_threads(void) {
    unsigned enabled = execution.scheduler.alive;
    for (unsigned rest = execution.scheduler.may_wait; rest; rest &= rest - 1) {
        unsigned index = (unsigned)__builtin_ctz(rest);
        explored_thread *thread = &execution.threads[index];
        /* A nonblocking call may sleep for a while, but not until another thread wakes it. */
        thread->next->expired |=
            thread->nonblocking && thread->next->timed && !op_is_ready(thread->next);
        if (op_is_ready(thread->next))
            continue;
        if (thread->nonblocking)
            fail_progress(index);
        enabled &= ~thread_bit(index);
    }
    enabled = enabled ? enabled : expire_a_wait();
    if (!enabled)
        fail_stuck(FINDING_DEADLOCK, "every unfinished thread waits for another",
                   execution.scheduler.alive);
    return enabled;
}
