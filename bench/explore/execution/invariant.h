/* The object's own invariant, which is called between steps with every thread frozen. */
#pragma once

void execution_watch_invariant(const char *(*invariant)(void *self), void *self);
void execution_check_invariant(const void *pc);
