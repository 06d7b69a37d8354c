#include "explore/execution/together.h"

#include "base/audit.h"
#include "explore/execution/alone.h"
#include "explore/execution/choice.h"
#include "explore/execution/frames.h"
#include "explore/execution/promise.h"
#include "explore/execution/tolerated.h"
#include "explore/execution/trace.h"
#include "explore/memory/graph.h"
#include "explore/memory/memory_model.h"

static void check_shared_address(const void *address, size_t size, const void *pc) {
    check_address(address, size, pc);
    int owner = arena_thread_at(address);
    if (owner >= 0)
        frames_touch((unsigned)owner, address, pc);
}

/* A bit for each method that made the plain read with which this access races; 0 if a write did. */
static unsigned plain_readers(unsigned other_thread, bool is_plain_read) {
    if (is_plain_read)
        return execution.current->call == NO_CALL ? 0 : 1U << execution.current->call_kind;
    const cell *raced = shadow.raced;
    int32_t known = execution.current->view.now[other_thread];
    int32_t read_at = raced->conflicts[ATOMIC_WRITE][other_thread];
    if (read_at <= known || raced->conflicts[PLAIN_READ][other_thread] > known)
        return 0;
    const explored_thread *reader = &execution.threads[other_thread];
    unsigned kind = reader->call_kind, count = reader->remembered_count;
    for (unsigned back = 1; back <= count && back <= REMEMBERED_CALLS; back++)
        if (reader->remembered[(count - back) % REMEMBERED_CALLS].time >= read_at)
            kind = reader->remembered[(count - back) % REMEMBERED_CALLS].kind;
    return 1U << kind;
}

__attribute__((noreturn, cold)) static void
report_race(unsigned racing, const void *address, size_t size, access_kind kind, const void *pc) {
    finding *found = &execution.result.found;
    found->address = address;
    found->size = size;
    found->other_thread = (unsigned)__builtin_ctz(racing);
    found->write = kind == PLAIN_WRITE || kind == ATOMIC_WRITE;
    found->atomic = kind == ATOMIC_READ || kind == ATOMIC_WRITE;
    found->plain_readers =
        shadow.raced ? plain_readers(found->other_thread, kind == PLAIN_READ) : 0;
    execution_fail(FINDING_RACE, "two threads touch the same memory, and nothing orders them", pc);
}

void touch_slowly(const void *address, size_t size, access_kind kind, const void *pc) {
    const thread_view *view = &execution.current->view;
    cell *word = execution.memory.unhurried ? NULL : shadow_clear_word(address);
    if (word && touch_quickly(cell_part(word, address, size), kind, view))
        return;
    unsigned racing = shadow_touch(address, size, kind, &view->now);
    if (racing)
        report_race(racing, address, size, kind, pc);
}

wide take_memory_step(explored_thread *self, atomic_op *op, unsigned variant) {
    cell *word = shadow_cleared_cell(op->address);
    if (!word || op->size > WORD)
        check_shared_address(op->address, op->size, op->pc);
    location *where = self->where = memory_refresh(&execution.memory, self->where, op);
    assert(variant == VARIANT_SPURIOUS || variant < where->count);
    wide latest = execution.plan.traced ? memory_read(op->address, op->size) : 0;
    op->wrote = memory_step_writes(where, op, variant, false);
    step_effect effect = memory_step(&execution.memory, &self->view, where, op, variant, false);
    log_step(&self->log, self->site, op, where, effect);
    if (execution.plan.traced)
        trace_step(op, effect.found, latest, variant);
    if (execution.memory.tolerated_methods && tolerated_step(op))
        view_tick(&self->view);
    else
        finish_memory_step(self, op->wrote, word ? cell_part(word, op->address, op->size) : NULL);
    return effect.found;
}

__attribute__((noinline)) static wide take_other_step(explored_thread *self, atomic_op *op,
                                                      unsigned variant) {
    step_effect effect = {0};
    if (op->kind == OP_FENCE) {
        memory_fence(&execution.memory, &self->view, op->order);
    } else if (op->kind == OP_CHOOSE) {
        effect.before = effect.found = choice_made(op, variant);
    }
    log_step(&self->log, site_of(op), op, NULL, effect);
    bool is_digit = op->kind == OP_CHOOSE && op->address;
    if (execution.plan.traced && !is_digit)
        trace_step(op, effect.found, effect.found, 0);
    return effect.found;
}

static void record_step(explored_thread *self, const atomic_op *op, unsigned variant) {
    bool spurious = variant == VARIANT_SPURIOUS;
    if (self->where)
        self->where = memory_refresh(&execution.memory, self->where, op);
    graph_add(&execution.memory,
              &(graph_step){&self->view, self->where, op, spurious ? 0 : variant, spurious});
}

/* Of fences, only a seq_cst one under c11 depends on what other threads have done. */
__attribute__((noinline)) bool prepare_step(explored_thread *self, atomic_op *op) {
    tolerated_settle();
    self->where = NULL;
    self->word = NULL;
    if (execution.plan.traced)
        trace_settle();
    if (op->kind == OP_FENCE &&
        (op->order != __ATOMIC_SEQ_CST || execution.plan.memory == MEMORY_SC)) {
        if (execution.memory.records) {
            record_step(self, op, 0);
            promise_watch(self, op, 0);
        }
        memory_fence(&execution.memory, &self->view, op->order);
        if (execution.plan.traced)
            trace_step(op, 0, 0, 0);
        return false;
    }
    if (op_touches_memory(op)) {
        check_shared_address(op->address, op->size, op->pc);
        if (!arena_has(op->address))
            (void)memory_read(op->address, 1); /* a wild pointer is a crash, not foreign memory */
        self->where = memory_locate(&execution.memory, op);
        memory_mind_orders(&execution.memory, op);
        if (op->size == WORD && self->where->size == WORD && !execution.memory.unhurried)
            self->word = shadow_clear_word(op->address);
    }
    if (execution.plan.traced)
        trace_arrive(op);
    return true;
}

wide take_granted_step(explored_thread *self, atomic_op *op, unsigned variant) {
    wide found = word_is_as_left(self) ? take_word_step(self, op, op->kind, variant)
                 : self->where         ? take_memory_step(self, op, variant)
                                       : take_other_step(self, op, variant);
    self->view.next_event++;
    return found;
}

static wide take_promised_load(explored_thread *self, atomic_op *op) {
    uint64_t value = promise_make(op);
    op->stores_back = 0;
    if (execution.plan.traced)
        trace_step(op, value, memory_read(op->address, op->size), 0);
    self->next = op;
    touch_slowly(op->address, op->size, ATOMIC_READ, op->pc);
    return value;
}

/* A search that wants to be exact must own up to what the scheduler keeps from a loop. */
static void mind_late_turn(explored_thread *self, const atomic_op *op) {
    const location *where = self->where = memory_refresh(&execution.memory, self->where, op);
    const store *latest = store_back(where, 0);
    for (uint32_t rest = memory_options(&execution.memory, &self->view, self->where, op); rest;
         rest &= rest - 1)
        if ((latest - __builtin_ctz(rest))->value != latest->value)
            execution.result.limits |= LIMIT_LATE_TURN;
}

__attribute__((noinline)) static wide take_recorded_step(explored_thread *self, atomic_op *op,
                                                         unsigned variant) {
    if (op->kind == OP_LOAD && variant == VARIANT_SPURIOUS)
        return take_promised_load(self, op);
    if (self->log.looping && self->where && !execution.deciding->replays &&
        execution.scheduler.how == ASK_STRATEGY)
        mind_late_turn(self, op);
    record_step(self, op, variant);
    wide found = take_granted_step(self, op, variant);
    promise_watch(self, op, variant);
    return found;
}

wide step_together(atomic_op *op) {
    explored_thread *self = execution.current;
    if (!find_step(self, op))
        return 0;
    unsigned variant = await_step(self, op, op->kind != OP_AWAIT && op->kind != OP_CHOOSE);
    return execution.memory.records ? take_recorded_step(self, op, variant)
                                    : take_granted_step(self, op, variant);
}

void access_slowly(const void *address, size_t size, bool write, const void *pc) {
    if (!execution.plain_budget) {
        scheduler_note_hogging();
        active_engine->step(&(atomic_op){.kind = OP_NOTHING, .pc = pc});
    }
    check_shared_address(address, size, pc);
    if (execution.memory.tolerated_methods && !write && tolerated_read(address, size, pc))
        return;
    if (execution.memory.tolerated_methods && write && tolerated_write(address, size, pc) &&
        !shadow_touch(address, size, PLAIN_WRITE, &execution.current->view.now))
        return;
    if (execution.plan.traced)
        trace_memory(write ? EVENT_WRITE : EVENT_READ, address, size, pc);
    touch_slowly(address, size, write ? PLAIN_WRITE : PLAIN_READ, pc);
}

void access_together(const void *address, size_t size, bool write, const void *pc) {
    explored_thread *self = execution.current;
    cell *word = count_access(self, address) ? shadow_cleared_cell(address) : NULL;
    cell *part = word ? cell_part(word, address, size) : NULL;
    if (!(write ? touch_quickly(part, PLAIN_WRITE, &self->view)
                : touch_quickly(part, PLAIN_READ, &self->view)))
        access_slowly(address, size, write, pc);
}

void allocated_together(const heap_block *block) {
    thread_view *view = &execution.current->view;
    if (execution.plan.shared_heap && block->reused)
        view->now = clock_join(view->now, block_freed_at(block));
    allocated_alone(block);
    shadow_allocate(block, view->now & view->lane, !execution.memory.unhurried);
}

void freeing_together(const heap_block *block) {
    tolerated_settle();
    const vector_clock *now = &execution.current->view.now;
    unsigned racing = shadow_free(block, now);
    if (execution.memory.tolerated_methods)
        racing |= tolerated_free(block, now);
    shadow.raced = NULL; /* no read may race with a free */
    freeing_alone(block);
    if (racing)
        report_race(racing, block->start, block->size, PLAIN_WRITE, block->freed_at);
}

__attribute__((noinline)) void access_other_word(const void *address, const void *pc, bool write) {
    shadow_remember(address);
    access_slowly(address, WORD, write, pc);
}
