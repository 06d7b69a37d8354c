/* The phases of a run, and the calls made in it. */
#include <assert.h>
#include <stdio.h>

#include "explore/execution/memory_run.h"
#include "explore/execution/scheduler.h"
#include "explore/memory/shadow.h"
#include "explore/stand_ins/services.h"

const char *const memory_names[MEMORY_KINDS] = {"sc", "c11"};

run_state run;

void run_stop(void) {
    fiber_switch(&run.current->context, &run.outside);
    __builtin_unreachable();
}

void run_fail(finding_kind kind, const char *text, const void *pc) {
    finding *found = &run.result.found;
    found->kind = kind;
    snprintf(found->text, sizeof found->text, "%s", text);
    found->pc = pc;
    if (kind >= FINDING_USE_AFTER_FREE && kind <= FINDING_BAD_FREE)
        found->address = heap.refused;
    found->thread = running_thread;
    trace_failure(pc);
    run_stop();
}

static uint64_t calls_that_happen_before(const explored_thread *self) {
    uint64_t before = 0;
    for (unsigned thread = 0; thread < run.plan.threads; thread++)
        before |= run.threads[thread].first_calls[self->view.now[thread] >> RETURNS_SHIFT];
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
    if (run.concurrent && run.deciding->reached)
        run.deciding->reached(BOUNDARY_CALL);
    explored_thread *self = run.current;
    self->call_kind = kind;
    self->nonblocking = nonblocking;
    self->failed_spuriously = false;
    self->starting = call;
    log_restart(&self->log);
    uint64_t before =
        run.plan.memory == MEMORY_SC ? run.result.returned : calls_that_happen_before(self);
    *call = (explored_call){
        .start = ++run.time, .predecessors = before, .thread = (uint8_t)running_thread};
}

static void end_call(explored_call *call) {
    if (run.concurrent && run.deciding->reached)
        run.deciding->reached(BOUNDARY_RETURN);
    memory_leave_frames(__builtin_frame_address(0));
    explored_thread *self = run.current;
    if (run.concurrent && self->starting) /* its place in time matters too */
        active_engine->step(&(atomic_op){.kind = OP_NOTHING});
    call->end = ++run.time;
    self->calls_ended++;
    self->starting = NULL;
    self->nonblocking = self->unlisted = false;
    log_restart(&self->log);
}

void execution_call_begins(unsigned index, unsigned kind, bool nonblocking) {
    begin_call(&run.result.calls[index], kind, nonblocking);
    run.current->call = index;
    run.result.begun |= call_bit(index);
    if (run.plan.traced)
        trace_call(EVENT_CALL, index);
}

void execution_call_returns(void) {
    explored_thread *self = run.current;
    end_call(&run.result.calls[self->call]);
    count_return(self);
    run.result.returned |= call_bit(self->call);
    run.result.return_order[run.result.return_count++] = (uint8_t)self->call;
    if (run.plan.traced)
        trace_call(EVENT_RETURN, self->call);
    self->call = NO_CALL;
    scheduler_call_returned();
    if (!run.concurrent)
        run_check_invariant(NULL);
}

void execution_unlisted_call_begins(unsigned kind, bool nonblocking) {
    begin_call(&run.current->unlisted_call, kind, nonblocking);
    run.current->unlisted = true;
}

const explored_call *execution_unlisted_call_returns(void) {
    end_call(&run.current->unlisted_call);
    scheduler_call_returned();
    return &run.current->unlisted_call;
}

void execution_note_limit(unsigned limit) {
    run.result.limits |= limit;
}

uint64_t execution_step_count(void) {
    uint64_t steps = 0;
    for (unsigned thread = 0; thread < run.plan.threads; thread++)
        steps += (uint32_t)run.threads[thread].view.next_event;
    return steps;
}

void execution_act_as(unsigned thread) {
    assert(!run.concurrent);
    running_thread = thread;
}

static void run_destructors(void) {
    trace_hook("thread exit");
    services_thread_exit();
}

void execution_end_thread(void) {
    run_destructors();
    library_renew_thread();
}

void execution_end_early(void) {
    run_stop();
}

static void enter_phase(bool concurrent) {
    run.concurrent = concurrent;
    run.lone_choices = 0;
    const engine *together =
        run.deciding->own_engine ? run.deciding->own_engine : &concurrent_engine;
    active_engine = concurrent ? together : &sequential_engine;
    scheduler_call_returned();
}

static void prepare_thread(unsigned index, vector_clock inherited, void (*entry)(void)) {
    explored_thread *thread = &run.threads[index];
    view_begin(&thread->view, index, inherited);
    thread->call = NO_CALL;
    thread->nonblocking = thread->unlisted = false;
    thread->unwatched_steps = 0;
    thread->returns = 0;
    thread->starting = NULL;
    log_begin(&thread->log);
    fiber_prepare(&thread->context, arena_stack(index), arena_stack_size(index), entry);
}

static void run_worker(void) {
    run.plan.during(run.plan.context, running_thread);
    if (!(run.plan.lingering & thread_bit(running_thread)))
        run_destructors();
    memory_leave_frames(__builtin_frame_address(0));
    scheduler_thread_finished();
}

static void check_for_leaks(void) {
    unsigned blocks;
    const heap_block *leak = heap_find_leak(&blocks);
    if (!leak)
        return;
    run.result.found.address = leak->start;
    engine_fail(FINDING_LEAK, leak->allocated_at,
                "%u block%s never freed, such as %zu bytes allocated here", blocks,
                blocks == 1 ? " is" : "s are", leak->size);
}

static void run_first_thread(void) {
    thread_view *view = &run.threads[0].view;
    run.plan.before(run.plan.context);
    running_thread = 0;
    for (unsigned index = 1; index < run.plan.threads; index++)
        prepare_thread(index, view->now, run_worker);
    view_tick(view);
    enter_phase(true);
    run.plan.during(run.plan.context, 0);
    memory_leave_frames(__builtin_frame_address(0));
    scheduler_thread_finished();
    enter_phase(false);
    for (unsigned index = 1; index < run.plan.threads; index++)
        view->now = clock_join(view->now, run.threads[index].view.now);
    run.plan.after(run.plan.context);
    running_thread = 0;
    run_destructors();
    check_for_leaks();
    run_stop();
}

const execution_result *execution_run(const execution_plan *plan, strategy *deciding) {
    signals_install();
    library_reset(plan->shared_heap ? HEAP_GUARDED_SHARED : HEAP_GUARDED);
    shadow_reset();
    memory_reset(plan->memory);
    memory_follow(plan, deciding);
    if (plan->traced)
        trace_reset();

    execution_result *result = &run.result;
    result->end = RUN_ENDED;
    result->found.kind = FINDING_NONE;
    result->found.address = NULL;
    result->found.plain_readers = 0;
    memset(result->found.stuck_at, 0, sizeof result->found.stuck_at);
    result->begun = result->returned = result->limits = result->return_count =
        result->decision_count = 0;
    run.plan = *plan;
    run.deciding = deciding;
    run.time = 0;
    run.invariant = NULL;
    run.current = &run.threads[running_thread = 0];
    scheduler_begin();
    prepare_thread(0, CLOCK_ZERO, run_first_thread);
    enter_phase(false);

    run.running = true;
    fiber_switch(&run.outside, &run.current->context);
    run.running = false;

    active_engine = &passive_engine;
    result->limits |= memory.limits;
    if (plan->traced)
        trace_settle();
    return result;
}
