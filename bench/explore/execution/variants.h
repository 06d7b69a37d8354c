/* What a strategy may ask about the steps among which it decides. */
#pragma once

#include "explore/execution/strategy.h"

/* A bit for each variant of the thread's next step; 0 if it is in a wait loop. */
uint32_t execution_variants(unsigned thread);
/* Whether a variant other than 0 is a departure from the ordinary, as opposed to a free choice. */
bool execution_variants_deviate(unsigned thread);
/* Whether running another thread now would preempt the running one. */
bool execution_would_preempt(void);
/* Where the thread is about to step. */
uint64_t execution_site(unsigned thread);
/* What the step would add to the execution graph. Two schedules whose steps have the same sum of
 * these differ only in the order of independent steps, and so reach the same state. */
uint64_t execution_step_hash(decision step);
/* Whether RC11 lets the thread's next step, which touches memory, take this variant. */
bool execution_may_replay(unsigned thread, unsigned variant);
