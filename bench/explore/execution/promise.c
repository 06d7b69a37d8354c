#include "explore/execution/promise.h"

#include <stdio.h>

#include "explore/execution/choice.h"
#include "explore/memory/shadow.h"

static const uint64_t HALF = (uint64_t)1 << 32;

unsigned promise_spell(unsigned thread, uint64_t value, decision *out) {
    out[0] = (decision){(uint8_t)thread, VARIANT_SPURIOUS};
    unsigned count = 1 + choice_spell(thread, HALF, value / HALF, out + 1);
    return count + choice_spell(thread, HALF, value % HALF, out + count);
}

bool promise_may_be_made(const atomic_op *op) {
    return execution.memory.records && execution.promise.state == PROMISE_UNMADE &&
           op->kind == OP_LOAD && op->order == __ATOMIC_RELAXED && op->size <= WORD && !op->label &&
           !op->sees_latest;
}

uint64_t promise_make(const atomic_op *load) {
    const atomic_op half = {.operand = HALF, .pc = load->pc, .kind = OP_CHOOSE};
    uint64_t high = (uint64_t)choice_made(&half, VARIANT_SPURIOUS);
    execution.promise.value = high * HALF + (uint64_t)choice_made(&half, VARIANT_SPURIOUS);
    execution.promise.state = PROMISE_PENDING;
    execution.promise.thread = running_thread;
    execution.promise.address = load->address;
    view_tick(&execution.current->view);
    execution.promise.time = execution.current->view.now[running_thread];
    return execution.promise.value;
}

/* Until the store is made, nothing that comes after the load may fence or touch its location. */
void promise_watch(const explored_thread *self, const atomic_op *op, unsigned variant) {
    if (execution.promise.state != PROMISE_PENDING ||
        (op->kind != OP_FENCE && op->address != execution.promise.address))
        return;
    if (self->view.now[execution.promise.thread] >= execution.promise.time) {
        execution.promise.state = PROMISE_BROKEN;
    } else if (op->wrote) {
        const location *where = self->where;
        const store *made = store_back(where, variant);
        thread_view *reader = &execution.threads[execution.promise.thread].view;
        if (made->value != execution.promise.value)
            return;
        execution.promise.state = PROMISE_KEPT;
        reader->for_acquire_fence = clock_join(reader->for_acquire_fence, made->released);
    }
}

void promise_judge(finding *found) {
    if (execution.promise.state == PROMISE_UNMADE)
        return;
    if (execution.promise.state != PROMISE_KEPT || found->kind == FINDING_UNSUPPORTED) {
        found->kind = FINDING_NONE;
        execution.result.end = EXECUTION_DIVERGED;
    } else if (found->kind && !finding_is_warning(found->kind)) {
        if (found->kind == FINDING_WRONG_RESULT)
            snprintf(found->text, sizeof found->text, "the reference cannot give these results");
        found->kind = FINDING_LOAD_BUFFERING;
    }
}
