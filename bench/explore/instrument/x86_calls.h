/* Writes assembly that calls the runtime, through the mailbox, and disturbs no register. */
#pragma once

#include <stdio.h>

#include "explore/instrument/x86_instruction.h"

typedef struct {
    FILE *out;
    bool has_extended_registers; /* x87 or AVX registers may be live */
    unsigned labels;
} x86_writer;

/* In place of an instruction that is neither unknown nor private. */
void x86_write_instruction(x86_writer *writer, const x86_instruction *decoded);

/* Before a call or a return, where the flags are dead; see runtime/x86_hooks.c. */
void x86_write_settling(x86_writer *writer);

/* A function __wrap_SYMBOL that passes the string at `label` to the runtime, as a caveat or as a
 * reason to stop, and then goes on to SYMBOL. */
void x86_write_import(x86_writer *writer, const char *symbol, const char *label, bool is_refused);
