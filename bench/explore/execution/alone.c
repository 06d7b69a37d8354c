#include "explore/execution/alone.h"

#include "base/memory.h"
#include "base/random.h"
#include "explore/execution/invariant.h"
#include "explore/execution/trace.h"
#include "explore/memory/shadow.h"
#include "explore/runtime/sites.h"

typedef struct {
    vector_clock at;
    uint32_t generation; /* of the execution */
} free_time;

static free_time *freed_at;
static size_t freed_capacity;

static inline void spend_alone(const void *pc) {
    if (!--execution.plain_budget)
        execution_fail(FINDING_LIVELOCK, "a call never returns, though no other thread is running",
                       pc);
}

static wide step_alone(atomic_op *op) {
    spend_alone(op->pc);
    site_note(op->pc);
    if (execution.plan.traced)
        trace_settle();
    if (op_touches_memory(op)) {
        execution_check_invariant(op->pc);
        check_address(op->address, op->size, op->pc);
    }
    op->expired = op->timed && !op_is_ready(op);
    if (!op_is_ready(op))
        execution_fail(FINDING_DEADLOCK, "a call waits for ever, though no other thread is running",
                       op->pc);
    wide found = step_directly(op);
    if (op->kind == OP_CHOOSE && execution.current->unlisted)
        found = scramble(++execution.lone_choices) % (uint64_t)op->operand;
    if (execution.plan.traced)
        trace_step(op, found, found, 0);
    return found;
}

static void access_alone(const void *address, size_t size, bool write, const void *pc) {
    spend_alone(pc);
    check_address(address, size, pc);
    if (execution.plan.traced)
        trace_memory(write ? EVENT_WRITE : EVENT_READ, address, size, pc);
}

void allocated_alone(const heap_block *block) {
    if (execution.plan.traced)
        trace_memory(EVENT_ALLOCATE, block->start, block->size, block->allocated_at);
}

void freeing_alone(const heap_block *block) {
    if (execution.plan.traced)
        trace_memory(EVENT_FREE, block->start, block->size, block->freed_at);
    if (execution.plan.shared_heap && execution.concurrent) {
        size_t index = (size_t)(block - heap.blocks);
        size_t known = freed_capacity;
        freed_at = reserve(freed_at, &freed_capacity, index + 1, sizeof *freed_at);
        memset(freed_at + known, 0, (freed_capacity - known) * sizeof *freed_at);
        freed_at[index] = (free_time){execution.current->view.now, shadow.generation};
        view_tick(&execution.current->view);
    }
}

/* A free in the prefix happens before everything anyway. */
vector_clock block_freed_at(const heap_block *block) {
    size_t index = (size_t)(block - heap.blocks);
    return index < freed_capacity && freed_at[index].generation == shadow.generation
               ? freed_at[index].at
               : CLOCK_ZERO;
}

const engine sequential_engine = {.step = step_alone,
                                  .access = access_alone,
                                  .allocated = allocated_alone,
                                  .freeing = freeing_alone,
                                  .fail = execution_fail};
