/* Each fiber's copy of the library's thread-local variables. */
#pragma once

#include <stddef.h>

/* `size` bytes in all, of which the first `initialised` come from `image` and the rest are zero. */
void thread_locals_open(const void *image, size_t initialised, size_t size);

/* Gives the thread's variables their initial values. */
void thread_locals_renew(unsigned thread);
