#include "explore/execution/execution.h"

#include "base/audit.h"
#include "explore/execution/alone.h"
#include "explore/execution/concurrent_engine.h"
#include "explore/execution/scheduler.h"
#include "explore/execution/signals.h"
#include "explore/execution/tolerated.h"
#include "explore/execution/trace.h"
#include "explore/library/library.h"
#include "explore/memory/graph.h"
#include "explore/memory/memory_model.h"
#include "explore/stand_ins/services.h"

static bool exactness_is_wanted;

void execution_ask_for_exactness(bool exact) {
    exactness_is_wanted = exact;
}

void execution_note_limit(unsigned limit) {
    execution.result.limits |= limit;
}

uint64_t execution_step_count(void) {
    uint64_t steps = 0;
    for (unsigned thread = 0; thread < execution.plan.threads; thread++)
        steps += (uint32_t)execution.threads[thread].view.next_event;
    return steps;
}

void execution_act_as(unsigned thread) {
    assert(!execution.concurrent);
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
    execution_stop();
}

static void enter_phase(bool concurrent) {
    execution.concurrent = concurrent;
    execution.lone_choices = 0;
    active_engine = concurrent ? execution.together : &sequential_engine;
    scheduler_call_returned();
}

static void prepare_thread(unsigned index, vector_clock inherited, void (*entry)(void)) {
    explored_thread *thread = &execution.threads[index];
    view_begin(&thread->view, index, inherited);
    thread->call = NO_CALL;
    thread->nonblocking = thread->unlisted = false;
    thread->unwatched_steps = 0;
    thread->returns = thread->remembered_count = 0;
    thread->starting = NULL;
    log_begin(&thread->log);
    fiber_prepare(&thread->context, arena_stack(index), arena_stack_size(index), entry);
}

static void run_worker(void) {
    execution.plan.during(execution.plan.context, running_thread);
    if (!(execution.plan.lingering & thread_bit(running_thread)))
        run_destructors();
    execution_leave_frames(__builtin_frame_address(0));
    scheduler_thread_finished();
}

static void check_for_leaks(void) {
    unsigned blocks;
    const heap_block *leak = heap_find_leak(&blocks);
    if (!leak)
        return;
    execution.result.found.address = leak->start;
    engine_fail(FINDING_LEAK, leak->allocated_at,
                "%u block%s never freed, such as %zu bytes allocated here", blocks,
                blocks == 1 ? " is" : "s are", leak->size);
}

static void run_first_thread(void) {
    thread_view *view = &execution.threads[0].view;
    execution.plan.before(execution.plan.context);
    running_thread = 0;
    for (unsigned index = 1; index < execution.plan.threads; index++)
        prepare_thread(index, view->now, run_worker);
    view_tick(view);
    enter_phase(true);
    execution.plan.during(execution.plan.context, 0);
    execution_leave_frames(__builtin_frame_address(0));
    scheduler_thread_finished();
    assert(!execution.scheduler.alive && !running_thread);
    enter_phase(false);
    for (unsigned index = 1; index < execution.plan.threads; index++)
        view->now = clock_join(view->now, execution.threads[index].view.now);
    execution.plan.after(execution.plan.context);
    running_thread = 0;
    run_destructors();
    check_for_leaks();
    execution_stop();
}

static void begin_memory(const execution_plan *plan, const strategy *deciding) {
    memory_state *memory = &execution.memory;
    shadow_reset();
    memory_reset(memory, plan->memory);
    memory->tolerated_methods = plan->tolerated_methods;
    memory->keeps_stores = memory->weak || deciding->own_engine;
    memory->records =
        memory->weak && !deciding->own_engine && (deciding->replays || exactness_is_wanted);
    memory->unhurried = plan->traced || memory->tolerated_methods || memory->records ||
                        (plan->threads > QUAD_THREADS && !deciding->own_engine);
    if (memory->records)
        graph_reset(memory, 0);
    if (memory->tolerated_methods)
        tolerated_reset();
}

const execution_result *execution_run(const execution_plan *plan, strategy *deciding) {
    assert(!execution.running && plan->threads && plan->threads <= MAX_EXPLORED_THREADS);
    signals_install();
    library_reset(plan->shared_heap ? HEAP_GUARDED_SHARED : HEAP_GUARDED);
    begin_memory(plan, deciding);
    if (plan->traced)
        trace_reset();

    execution_result *result = &execution.result;
    result->end = EXECUTION_ENDED;
    result->found.kind = FINDING_NONE;
    result->found.address = NULL;
    result->found.plain_readers = 0;
    memset(result->found.stuck_at, 0, sizeof result->found.stuck_at);
    result->begun = result->returned = result->limits = result->return_count =
        result->decision_count = 0;
    execution.plan = *plan;
    execution.deciding = deciding;
    execution.together = deciding->own_engine ? deciding->own_engine : &concurrent_engine;
    execution.promise.state = PROMISE_UNMADE;
    execution.time = execution.watched_stacks = 0;
    execution.invariant = NULL;
    execution.current = &execution.threads[running_thread = 0];
    scheduler_begin();
    prepare_thread(0, CLOCK_ZERO, run_first_thread);
    enter_phase(false);

    execution.running = true;
    fiber_switch(&execution.outside, &execution.current->context);
    execution.running = false;

    active_engine = &passive_engine;
    /* A crash may have struck in the middle of a step. */
    audit(result->found.kind || memory_is_consistent(&execution.memory, execution.memory.records ||
                                                                            deciding->own_engine));
    result->limits |= execution.memory.forgot_stores ? LIMIT_OLD_STORES : 0;
    if (plan->traced)
        trace_settle();
    return result;
}
