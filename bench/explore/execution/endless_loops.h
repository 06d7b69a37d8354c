/* The loops that a thread left alone was found never to leave. They are remembered across
 * executions. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint64_t key;
    bool proven; /* otherwise it only outlasted our patience */
} endless_loop;

/* Names the loop at whose next step the thread stands. */
uint64_t loop_key(unsigned index);

/* NULL unless it is known to be endless. */
const endless_loop *endless_loop_find(uint64_t key);
void endless_loop_remember(endless_loop learned);
void execution_forget_loops(void);
