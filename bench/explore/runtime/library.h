/* The one instrumented library of this process, and how to put it back as it was when loaded. */
#pragma once

#include "catalogue/registry.h"
#include "explore/runtime/heap.h"

typedef struct {
    const char *path;
    void *handle;
    uintptr_t base;
    char *data; /* its global variables */
    size_t data_size;
    size_t thread_local_module, thread_local_size;
    bool under_x86; /* it has x86 assembly, so x86's memory model takes the place of C11's */
} instrumented_library;

extern instrumented_library library;

/* Sets up the runtime for at most `threads` threads and loads `path`, once per process. */
bool library_open(const char *path, unsigned threads, failure *why);

/* The library's counterpart of a natively compiled object. */
bool library_find(const object *native, object *instrumented, failure *why);

/* Gives the next run a fresh heap, globals and thread-local variables. */
void library_reset(heap_policy policy);

/* Visits every span, other than the stacks, that must be copied back after a library_reset to
 * restore the present state. Only between calls. */
void library_visit_state(state_visitor visit, void *context);

/* Whether a thread that replaces another could be told from it. */
bool library_has_thread_state(void);
/* Makes the running thread a new one, after services_thread_exit. */
void library_renew_thread(void);

static inline bool library_data_has(const void *address) {
    return (uintptr_t)address - (uintptr_t)library.data < library.data_size;
}
