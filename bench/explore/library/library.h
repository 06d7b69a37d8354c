/* The one instrumented library of this process, and how to put it back as it was when loaded. */
#pragma once

#include "catalogue/registry.h"
#include "explore/runtime/heap.h"
#include "explore/runtime/image.h"

/* Sets up the runtime for at most `threads` threads and loads `path`, once per process. */
bool library_open(const char *path, unsigned threads, failure *why);

/* The library's counterpart of a natively compiled object. */
bool library_find(const object *native, object *instrumented, failure *why);

/* Gives the next execution a fresh heap, globals and thread-local variables. */
void library_reset(heap_policy policy);

/* Visits every span, other than the stacks, that must be copied back after a library_reset to
 * restore the present state. Only between calls. */
void library_visit_state(state_visitor visit, void *context);

/* Whether a thread that replaces another could be told from it. */
bool library_has_thread_state(void);
/* Makes the running thread a new one, after services_thread_exit. */
void library_renew_thread(void);
