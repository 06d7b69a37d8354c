#include "explore/execution/variants.h"

#include "base/random.h"
#include "explore/execution/choice.h"
#include "explore/execution/promise.h"
#include "explore/memory/memory_model.h"
#include "explore/memory/step.h"

bool execution_would_preempt(void) {
    return execution.scheduler.preempts;
}

uint64_t execution_site(unsigned thread) {
    return execution.threads[thread].site;
}

bool execution_variants_deviate(unsigned thread) {
    return execution.threads[thread].next->kind != OP_CHOOSE;
}

/* To keep the search finite, a loop's third turn sees the latest value, and a weak compare-and-swap
 * fails spuriously at most once a call. */
uint32_t execution_variants(unsigned thread) {
    explored_thread *asked = &execution.threads[thread];
    const atomic_op *op = asked->next;
    if (execution.scheduler.waiting & thread_bit(thread))
        return 0;
    if (op->kind == OP_CHOOSE)
        return choice_variants(op);
    if (!asked->where)
        return 1;
    asked->where = memory_refresh(&execution.memory, asked->where, op);
    uint32_t variants =
        asked->log.looping ? 1 : memory_options(&execution.memory, &asked->view, asked->where, op);
    bool may_fail = op->weak & !asked->failed_spuriously & memory_cas_matches(asked->where, op);
    return variants | (uint32_t)may_fail << VARIANT_SPURIOUS;
}

uint64_t execution_step_hash(decision step) {
    const explored_thread *thread = &execution.threads[step.thread];
    uint64_t event = thread->view.next_event, hash = 0;
    /* A call's start depends on every return, since together they order the calls. */
    if (execution.plan.memory == MEMORY_SC && thread->starting)
        hash = hash_step(scramble(event), execution.result.returned);
    /* The steps that follow without a decision may depend on anything that has been done. */
    for (unsigned other = 0; thread->unlisted && other < execution.plan.threads; other++)
        hash += hash_step(event, execution.threads[other].view.next_event);
    if (step.variant > VARIANT_SPURIOUS || thread->next->kind > OP_FENCE)
        return hash + hash_step(scramble(~event), step.variant);
    return hash + memory_step_hash(&execution.memory, &thread->view, thread->where, thread->next,
                                   step.variant);
}

bool execution_may_replay(unsigned thread, unsigned variant) {
    explored_thread *asked = &execution.threads[thread];
    const atomic_op *op = asked->next;
    asked->where = memory_refresh(&execution.memory, asked->where, op);
    if (variant == VARIANT_SPURIOUS)
        return promise_may_be_made(op) || (op->weak && memory_cas_matches(asked->where, op));
    return memory_options(&execution.memory, &asked->view, asked->where, op) >> variant & 1;
}
