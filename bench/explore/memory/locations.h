/* Atomic locations: which one a step touches, and the stores that it keeps. */
#pragma once

#include "explore/memory/shadow.h"
#include "explore/memory/state.h"

/* The location that holds the step's bytes. */
location *memory_locate(memory_state *memory, const atomic_op *op);

/* The slow half of memory_refresh. */
location *memory_resynchronise(memory_state *memory, location *known, const atomic_op *op);

/* Makes room for a store just after the one at this index. */
store *memory_insert(memory_state *memory, location *where, unsigned after);

static inline location *location_in(const memory_state *memory, const cell *holder,
                                    const atomic_op *op) {
    return &memory->locations[holder->locations[(uintptr_t)op->address % WORD]];
}

/* The step's location as it is now, with its latest store matching memory. */
static inline location *memory_refresh(memory_state *memory, location *known, const atomic_op *op) {
    bool current =
        !known->absorbed && store_back(known, 0)->value == memory_read(known->address, known->size);
    return current ? known : memory_resynchronise(memory, known, op);
}
