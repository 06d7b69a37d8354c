/* Races that an object declares to be by design. In its tolerant methods a plain read becomes
 * relaxed loads, word by word, and everywhere a plain write becomes relaxed stores. Those steps are
 * stand-ins: the compiled code still does the reading and writing itself. */
#pragma once

#include "explore/execution/state.h"
#include "explore/memory/shadow.h"

void tolerated_reset(void);

/* In place of the usual check for a race. False if this access is none of our business. */
bool tolerated_read(const void *address, size_t size, const void *pc);
/* Before the usual check for a race. True if steps will stand in for the write. */
bool tolerated_write(const void *address, size_t size, const void *pc);

/* Whether the step just taken is exempt from the check for a race. In a tolerant method an atomic
 * read is too, as it is no worse than a plain one. */
bool tolerated_step(const atomic_op *op);

/* Before anything else that other threads could notice: takes the steps of the last write. */
void tolerated_settle_now(void);
static inline void tolerated_settle(void) {
    if (execution.memory.tolerated_methods)
        tolerated_settle_now();
}

/* The running thread will not go on from where it is. */
void tolerated_abandon(void);

/* A bit for each thread whose tolerated read races with freeing the block. */
unsigned tolerated_free(const heap_block *block, const vector_clock *now);
