/* A stretch is what a thread has done since it last did anything that others could notice: it has
 * only read, and written plain memory that it has not released. Enough is kept of each point in it
 * to run the thread again from there. */
#pragma once

#include "explore/execution/state.h"
#include "explore/memory/shadow.h"

enum { MOST_ARRIVALS = 48, MOST_OVERWRITTEN = 256, STRETCH_STACK_BYTES = 1 << 17 };

/* The thread as it stood in front of a read. */
typedef struct {
    thread_view view;
    fiber context;
    const atomic_op *op; /* on its stack, so good only once that is put back */
    const void *pc, *address;
    wide expected;
    uint8_t kind, order, failure_order;
    unsigned steps, overwritten; /* how many of each the stretch had by then */
    char *stack;                 /* a copy, up to the top */
    size_t stack_size;
} arrival;

typedef struct {
    uint64_t *word, value;
} overwritten_word;

typedef struct {
    unsigned steps, arrival_count, overwritten_count;
    bool has_accessed; /* plain memory, since its last step */
    size_t stack_used;
    const arrival *repeats; /* the earlier arrival at the step that it now stands in front of */
    wide last_found;        /* by its last step */
    vector_clock last_released;
    arrival arrivals[MOST_ARRIVALS];
    overwritten_word overwritten[2 * MOST_OVERWRITTEN]; /* the second half is for rehearsals */
    char stacks[STRETCH_STACK_BYTES];
} stretch;

extern stretch stretches[MAX_EXPLORED_THREADS];

static inline void stretch_restart(stretch *own) {
    own->steps = own->arrival_count = own->overwritten_count = 0;
    own->stack_used = 0;
    own->repeats = NULL;
}

/* Whether all that the thread holds at this step is in its own code's hands, and none in a hook's.
 */
bool step_is_plain_to_see(const atomic_op *op);

/* The running thread has stopped in front of a step, with its stack down to `lowest` in use. */
void stretch_arrive(const char *lowest);

/* The running thread is about to write. False if that would be more than `most` words in all. */
bool stretch_overwrite(const void *address, size_t size, unsigned most);
