/* The harness states its invariants in two grades. `assert` is for a claim that takes constant
 * time, and is always on. `audit` is for one that walks a structure, and is on when the environment
 * sets GRAINBENCH_AUDIT, as the tests do. Either aborts, since the fault is the harness's own. */
#pragma once

#include <assert.h>
#include <stdbool.h>

extern bool audits_are_on;

/* The C library's assert would raise a signal that the handlers for an object's crashes catch. */
__attribute__((noreturn, cold)) void assertion_fail(const char *claim, const char *file, int line);
#undef assert
#define assert(claim) ((claim) ? (void)0 : assertion_fail(#claim, __FILE__, __LINE__))

#define audit(claim) (__builtin_expect(audits_are_on, false) ? assert(claim) : (void)0)
