/* How rewritten assembly talks to the runtime. It may disturb no register, so it fills in the
 * mailbox, a variable of the library, and calls an entry in x86_entry.s. A fiber gives way only
 * inside that call, so one mailbox serves them all. */
#pragma once

#include <stdint.h>

typedef enum {
    X86_STEP,         /* of `kind`; the slot gets what it found */
    X86_STORE_SLOT,   /* a plain store of the slot */
    X86_NEGATE,       /* lock neg */
    X86_BIT,          /* bt and its kin, as `kind`; the slot gets the bit that it found */
    X86_UNLOCKED_BIT, /* the same, as a load and then a store */
    X86_READ_COUNTER, /* rdtsc; the slot gets the time */
    X86_SETTLE,       /* finishes a volatile access */
    X86_CALL_UNSEEN,  /* `address` is a caveat */
    X86_CALL_REFUSED, /* `address` says why the search cannot go on */
} x86_action;

typedef struct {
    uint64_t slot[2]; /* takes the place of the instruction's memory operand */
    uint64_t operand[2], expected[2];
    void *address;
    uint64_t spare; /* for a register that the assembly borrows */
    uint8_t action, kind, size, unused;
    uint8_t is_unsettled; /* asks for X86_SETTLE before the next call or return */
} x86_mailbox;

#define X86_MAILBOX "gb_x86_mailbox"
/* A symbol that the library has only if it runs under x86's memory model. */
#define X86_MODEL_MARK "gb_x86_model"
