/* Tells a wait loop that can never end from one that is only long, such as a spin with a time-out.
 * If a thread that runs alone starts two turns with the same registers, stack and memory, every
 * later turn starts that way too. */
#pragma once

#include "explore/runtime/engine.h"

/* The running thread is about to turn alone. Until loop_proof_end, its plain writes are watched. */
void loop_proof_begin(void);
void loop_proof_end(void);

/* Call as each turn begins, with its first step. True once the loop is known to be endless. */
bool loop_proof_turn(const atomic_op *first);
