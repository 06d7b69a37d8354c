/* Who called the code that is running, so that a report can name the user's line when a step is
 * taken inside a library's function or a wrapper. */
#pragma once

#include <stdbool.h>

enum { MOST_CALLERS = 12 };

/* Return addresses, innermost first. */
typedef struct {
    unsigned count;
    const void *pcs[MOST_CALLERS];
} call_stack;

/* The running fiber's frames from `pc` outwards, or NULL. Equal stacks are one object, which lasts
 * as long as the process. */
const call_stack *callers_of(const void *pc);

/* True, once, if wrong unwinding data crashed the last execution. No stack is read from then on, so
 * the execution can be made again. */
bool callers_crashed(void);
