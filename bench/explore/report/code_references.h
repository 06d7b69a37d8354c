/* What a function of the instrumented library calls, or takes the address of. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uintptr_t target;
    const void *return_address; /* NULL unless it is a call */
    bool is_import;             /* the target was read from the library's imported addresses */
} code_reference;

/* It may also report targets that are no functions, so check each. It knows x86-64 and AArch64, and
 * reports nothing elsewhere. */
void code_visit_references(const uint8_t *code, size_t size,
                           void (*visit)(code_reference found, void *context), void *context);
