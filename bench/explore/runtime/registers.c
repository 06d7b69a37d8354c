#include "explore/runtime/registers.h"

#include <unwind.h>

static _Unwind_Reason_Code read_caller(struct _Unwind_Context *frame, void *context) {
    unwound *caller = context;
    if (_Unwind_GetIP(frame) != (uintptr_t)caller->pc)
        return _URC_NO_REASON;
    for (int i = 0; i < KEPT_REGISTERS; i++)
        caller->values[i] = _Unwind_GetGR(frame, kept_registers[i]);
    caller->frames = (const uintptr_t *)_Unwind_GetCFA(frame);
    return _URC_END_OF_STACK;
}

unwound registers_at(const void *pc) {
    unwound caller = {.pc = pc};
#ifndef UNKNOWN_REGISTERS
    _Unwind_Backtrace(read_caller, &caller);
#endif
    return caller;
}
