/* What one instruction of x86-64, in AT&T syntax, does to memory. */
#pragma once

#include "explore/runtime/engine.h"

enum { MOST_OPERANDS = 4, LONGEST_OPERAND = 256 };

typedef enum {
    X86_UNKNOWN,  /* it may touch memory or synchronise, in a way that has no meaning here */
    X86_PRIVATE,  /* it touches only registers */
    X86_NO_ORDER, /* lfence and sfence: ordinary memory has their order anyway */
    X86_FENCE,    /* mfence, or a locked instruction that changes nothing on the stack */
    X86_COUNTER,  /* rdtsc */
    X86_READS,    /* its memory operand */
    X86_WRITES,
    X86_UPDATES,   /* reads it and then writes it, as one step only if locked */
    X86_NEGATES,   /* likewise */
    X86_TESTS_BIT, /* and may change it, as `kind` says */
} x86_effect;

typedef struct {
    x86_effect effect;
    bool is_locked;
    char mnemonic[16];
    char operands[MOST_OPERANDS][LONGEST_OPERAND];
    unsigned operand_count, memory_operand;
    unsigned size;      /* of the memory operand */
    op_kind kind;       /* of an update */
    const char *amount; /* an update's operand, where the instruction implies it */
} x86_instruction;

/* `statement` has no label, prefix or comment. */
x86_instruction x86_decode(const char *statement, bool has_lock_prefix);

/* The operand that an update combines with memory; NULL if it has none. */
const char *x86_source_operand(const x86_instruction *decoded);

/* `b`, `w`, `l` or `q`. */
char x86_suffix(unsigned size);
