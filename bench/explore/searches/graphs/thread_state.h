/* What a thread holds in its own hands: its registers and its stack. */
#pragma once

#include <stdint.h>

/* A hash of them as they were when the running thread called the hook that returns to `pc`. The
 * hook's own frames are left out. 0 if they cannot be found. `via` is the
 * return address of the engine's function, which tells apart the ways from that hook to here. */
uint64_t thread_state_hash(const void *pc, const void *via);
