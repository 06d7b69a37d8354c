#include "explore/execution/stop.h"

#include <stdio.h>

#include "explore/execution/trace.h"
#include "explore/runtime/heap.h"

void execution_stop(void) {
    fiber_switch(&execution.current->context, &execution.outside);
    __builtin_unreachable();
}

void execution_fail(finding_kind kind, const char *text, const void *pc) {
    finding *found = &execution.result.found;
    found->kind = kind;
    snprintf(found->text, sizeof found->text, "%s", text);
    found->pc = pc;
    if (kind >= FINDING_USE_AFTER_FREE && kind <= FINDING_BAD_FREE)
        found->address = heap.refused;
    found->thread = running_thread;
    trace_failure(pc);
    execution_stop();
}
