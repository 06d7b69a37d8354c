/* What happens at each access of instrumented code while threads run together. The engines of the
 * concurrent phase are built from these parts. */
#pragma once

#include "explore/execution/scheduler.h"
#include "explore/execution/stop.h"
#include "explore/memory/step.h"

wide step_together(atomic_op *op);
void access_together(const void *address, size_t size, bool write, const void *pc);
void allocated_together(const heap_block *block);
void freeing_together(const heap_block *block);

/* The slow half of find_step. */
bool prepare_step(explored_thread *self, atomic_op *op);
/* The rest of a step whose turn has come; and of one that touches memory, by the long way. */
wide take_granted_step(explored_thread *self, atomic_op *op, unsigned variant);
wide take_memory_step(explored_thread *self, atomic_op *op, unsigned variant);
/* The rest of a plain access that has been counted. */
void access_slowly(const void *address, size_t size, bool write, const void *pc);
/* The address has passed check_address. */
void touch_slowly(const void *address, size_t size, access_kind kind, const void *pc);

void access_other_word(const void *address, const void *pc, bool write);

/* Finds the step's memory. False for a fence that needs no turn, and has now been made. */
static inline bool find_step(explored_thread *self, atomic_op *op) {
    cell *word = shadow_cleared_cell(op->address);
    location *known = word ? location_in(&execution.memory, word, op) : NULL;
    if (!known || known->size != op->size)
        return prepare_step(self, op);
    self->where = known;
    self->word = op->size == WORD ? word : NULL;
    return true;
}

/* False once the thread has gone too long without a step. */
static inline bool count_access(explored_thread *self, const void *address) {
    log_access(&self->log, address);
    return --execution.plain_budget;
}

/* False if the access needs the long way, as a race does. */
static inline __attribute__((always_inline)) bool touch_quickly(cell *part, access_kind kind,
                                                                const thread_view *view) {
    if (!part || cell_races(part, kind, &view->now))
        return false;
    cell_record(part, kind, view->now & view->lane);
    return true;
}

static inline __attribute__((always_inline)) void access_word(const void *address, access_kind kind,
                                                              const void *pc) {
    explored_thread *self = execution.current;
    if (!count_access(self, address) ||
        !touch_quickly(shadow_recent_word(address), kind, &self->view))
        access_other_word(address, pc, kind == PLAIN_WRITE);
}

static inline __attribute__((always_inline)) void begin_step(explored_thread *self, atomic_op *op,
                                                             unsigned variant) {
    self->failed_spuriously |= variant == VARIANT_SPURIOUS && op->weak;
    op->stores_back = (uint8_t)(variant < VARIANT_SPURIOUS ? variant : 0);
    if (self->starting) {
        self->starting->start = ++execution.time;
        if (execution.plan.memory == MEMORY_SC)
            self->starting->predecessors = execution.result.returned;
        self->starting = NULL;
    }
}

/* Returns the variant to take. An ordinary step neither waits nor chooses. */
static inline __attribute__((always_inline)) unsigned await_step(explored_thread *self,
                                                                 atomic_op *op, bool is_ordinary) {
    self->next = op;
    self->site = site_of(op);
    log_arrive(&self->log, self->site);
    unsigned variant = scheduler_await_turn(self, is_ordinary);
    begin_step(self, op, variant);
    return variant;
}

static inline __attribute__((always_inline)) void finish_memory_step(explored_thread *self,
                                                                     bool wrote, cell *part) {
    access_kind kind = wrote ? ATOMIC_WRITE : ATOMIC_READ;
    if (!touch_quickly(part, kind, &self->view))
        touch_slowly(self->next->address, self->next->size, kind, self->next->pc);
    if (wrote)
        view_tick(&self->view);
}

/* Whether nothing has happened to the word since the thread stopped in front of it. */
static inline bool word_is_as_left(const explored_thread *self) {
    const location *where = self->where;
    return self->word && self->word->cleared == shadow.generation && !self->word->halves &&
           !where->absorbed &&
           (uint64_t)store_back(where, 0)->value == memory_read(where->address, WORD);
}

/* No other thread sees `own`, so the compiler can rely on what it knows of it. */
static inline __attribute__((always_inline)) uint64_t
finish_word_step(explored_thread *self, atomic_op own, bool writes, unsigned variant) {
    own.wrote = self->next->wrote = writes;
    location *where = self->where;
    step_effect effect = memory_step(&execution.memory, &self->view, where, &own, variant, true);
    log_step(&self->log, self->site, &own, where, effect);
    finish_memory_step(self, writes, self->word);
    return (uint64_t)effect.found;
}

static inline __attribute__((always_inline)) uint64_t
take_word_step(explored_thread *self, const atomic_op *op, op_kind kind, unsigned variant) {
    atomic_op own = {.operand = (uint64_t)op->operand,
                     .expected = (uint64_t)op->expected,
                     .kind = (uint8_t)kind,
                     .size = WORD,
                     .order = op->order,
                     .failure_order = op->failure_order};
    return memory_step_writes(self->where, &own, variant, true)
               ? finish_word_step(self, own, true, variant)
               : finish_word_step(self, own, false, variant);
}
