/* Clocks and sleeps. */
#pragma once

#include <stdint.h>
#include <time.h>

/* Moves the modelled clock forward to `deadline`, as a timed wait that gave up would. */
void time_reach(const struct timespec *deadline, const void *pc);
void time_pass(const struct timespec *span, const void *pc);
/* The processor's time-stamp counter. */
uint64_t time_read_counter(const void *pc);
