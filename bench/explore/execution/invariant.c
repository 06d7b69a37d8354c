#include "explore/execution/invariant.h"

#include <setjmp.h>

#include "explore/execution/stop.h"

enum { BRIEF_ACCESSES = 2000 };

static unsigned accesses_left;
static jmp_buf given_up;

static void count_access(const void *address, size_t size, bool write, const void *pc) {
    (void)address, (void)size, (void)write, (void)pc;
    if (!--accesses_left)
        longjmp(given_up, 1);
}

static wide count_step(atomic_op *op) {
    count_access(op->address, op->size, false, op->pc);
    return step_directly(op);
}

/* An invariant neither writes nor waits, so it can be abandoned anywhere. */
static const char *call_briefly(engine *watching) {
    watching->access = count_access;
    watching->step = count_step;
    accesses_left = BRIEF_ACCESSES;
    if (!setjmp(given_up))
        return execution.invariant(execution.invariant_argument);
    execution.invariant = NULL;
    execution.result.limits |= LIMIT_LONG_INVARIANT;
    return NULL;
}

static void check(const void *pc) {
    const engine *interrupted = active_engine;
    engine watching = passive_engine;
    watching.fail = execution_fail;
    active_engine = &watching;
    const char *broken = execution.plan.brief_invariant
                             ? call_briefly(&watching)
                             : execution.invariant(execution.invariant_argument);
    active_engine = interrupted;
    if (broken)
        execution_fail(FINDING_INVARIANT, broken, pc);
}

void execution_check_invariant(const void *pc) {
    if (execution.invariant && !execution.current->unlisted)
        check(pc);
}

void execution_watch_invariant(const char *(*invariant)(void *self), void *self) {
    execution.invariant = invariant;
    execution.invariant_argument = self;
}
