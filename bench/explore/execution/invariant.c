/* The object's own invariant, which is called between steps with every thread frozen. */
#include <setjmp.h>

#include "explore/execution/state.h"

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
        return run.invariant(run.invariant_argument);
    run.invariant = NULL;
    run.result.limits |= LIMIT_LONG_INVARIANT;
    return NULL;
}

static void check(const void *pc) {
    const engine *interrupted = active_engine;
    engine watching = passive_engine;
    watching.fail = run_fail;
    active_engine = &watching;
    const char *broken =
        run.plan.brief_invariant ? call_briefly(&watching) : run.invariant(run.invariant_argument);
    active_engine = interrupted;
    if (broken)
        run_fail(FINDING_INVARIANT, broken, pc);
}

void run_check_invariant(const void *pc) {
    if (run.invariant && !run.current->unlisted)
        check(pc);
}

void execution_watch_invariant(const char *(*invariant)(void *self), void *self) {
    run.invariant = invariant;
    run.invariant_argument = self;
}
