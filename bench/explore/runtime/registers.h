/* What a function further up the stack holds in its registers, as the unwinder tells it. */
#pragma once

#include <stdint.h>

/* The registers that survive a call, by their DWARF numbers. */
#if defined(__x86_64__)
static const int kept_registers[] = {3, 6, 12, 13, 14, 15};
#elif defined(__aarch64__)
static const int kept_registers[] = {19, 20, 21, 22, 23, 24, 25, 26, 27, 28,
                                     29, 72, 73, 74, 75, 76, 77, 78, 79};
#else
#define UNKNOWN_REGISTERS
static const int kept_registers[] = {0};
#endif

enum { KEPT_REGISTERS = sizeof kept_registers / sizeof *kept_registers };

typedef struct {
    const void *pc;
    const uintptr_t *frames; /* where its own begin; NULL if it was not found */
    uintptr_t values[KEPT_REGISTERS];
} unwound;

/* For the function that a call returns to at `pc`. It takes microseconds. */
unwound registers_at(const void *pc);
