/* What a thread holds in its own hands: its registers and its stack. */
#pragma once

#include <stdint.h>

/* A hash of them as they were when the running thread called the hook that returns to `pc`. The
 * hook's own frames are left out. 0 if they cannot be found. */
uint64_t thread_state_hash(const void *pc);
