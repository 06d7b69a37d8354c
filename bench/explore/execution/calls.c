#include "explore/execution/calls.h"

#include "base/audit.h"
#include "explore/execution/frames.h"
#include "explore/execution/scheduler.h"
#include "explore/execution/tolerated.h"
#include "explore/execution/trace.h"

void execution_leave_frames(const void *top) {
    if (execution.concurrent)
        tolerated_settle();
    if (execution.concurrent && execution.watched_stacks >> running_thread & 1)
        frames_leave(top);
    /* Only a report needs to know which call made a read, and that comes from a replay. */
    explored_thread *self = execution.current;
    if (execution.deciding->replays)
        self->remembered[self->remembered_count++ % REMEMBERED_CALLS] =
            (ended_call){self->view.now[running_thread], self->call_kind};
}

static uint64_t calls_that_happen_before(const explored_thread *self) {
    uint64_t before = 0;
    for (unsigned thread = 0; thread < execution.plan.threads; thread++)
        before |= execution.threads[thread].first_calls[self->view.now[thread] >> RETURNS_SHIFT];
    return before;
}

static void count_return(explored_thread *self) {
    self->first_calls[self->returns + 1] = self->first_calls[self->returns] | call_bit(self->call);
    int32_t time = (int32_t)++self->returns << RETURNS_SHIFT;
    self->view.now = clock_select(self->view.lane, CLOCK_ZERO + time, self->view.now);
}

/* Under sc, the call's first step moves its start up to that moment, and it returns right after its
 * last step. The tightest intervals order the most calls, so they hide no violation. */
static void begin_call(explored_call *call, unsigned kind, bool nonblocking) {
    if (execution.concurrent && execution.deciding->reached)
        execution.deciding->reached(BOUNDARY_CALL);
    explored_thread *self = execution.current;
    self->call_kind = kind;
    self->nonblocking = nonblocking;
    self->failed_spuriously = false;
    self->starting = call;
    log_restart(&self->log);
    uint64_t before = execution.plan.memory == MEMORY_SC ? execution.result.returned
                                                         : calls_that_happen_before(self);
    *call = (explored_call){
        .start = ++execution.time, .predecessors = before, .thread = (uint8_t)running_thread};
}

static void end_call(explored_call *call) {
    if (execution.concurrent && execution.deciding->reached)
        execution.deciding->reached(BOUNDARY_RETURN);
    execution_leave_frames(__builtin_frame_address(0));
    explored_thread *self = execution.current;
    if (execution.concurrent && self->starting) /* its place in time matters too */
        active_engine->step(&(atomic_op){.kind = OP_NOTHING});
    call->end = ++execution.time;
    self->calls_ended++;
    self->starting = NULL;
    self->nonblocking = self->unlisted = false;
    log_restart(&self->log);
}

void execution_call_begins(unsigned index, unsigned kind, bool nonblocking) {
    audit(index < MAX_EXPLORED_CALLS && execution.current->call == NO_CALL);
    begin_call(&execution.result.calls[index], kind, nonblocking);
    execution.current->call = index;
    execution.result.begun |= call_bit(index);
    if (execution.plan.traced)
        trace_call(EVENT_CALL, index);
}

void execution_call_returns(void) {
    explored_thread *self = execution.current;
    end_call(&execution.result.calls[self->call]);
    count_return(self);
    execution.result.returned |= call_bit(self->call);
    execution.result.return_order[execution.result.return_count++] = (uint8_t)self->call;
    if (execution.plan.traced)
        trace_call(EVENT_RETURN, self->call);
    self->call = NO_CALL;
    scheduler_call_returned();
    if (!execution.concurrent)
        execution_check_invariant(NULL);
}

void execution_unlisted_call_begins(unsigned kind, bool nonblocking) {
    begin_call(&execution.current->unlisted_call, kind, nonblocking);
    execution.current->unlisted = true;
}

const explored_call *execution_unlisted_call_returns(void) {
    end_call(&execution.current->unlisted_call);
    scheduler_call_returned();
    return &execution.current->unlisted_call;
}
