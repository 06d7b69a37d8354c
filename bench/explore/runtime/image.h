/* Where the one instrumented library of this process lies in memory. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "explore/runtime/x86_mailbox.h"

/* A symbol of the library: what its build found, as strings one after another, then an empty one.
 */
#define LIBRARY_CAVEATS "gb_caveats"

typedef struct {
    const char *path;
    void *handle;
    uintptr_t base;
    char *data; /* its global variables */
    size_t data_size;
    size_t thread_local_module, thread_local_size;
    x86_mailbox *mailbox; /* NULL unless under_x86 */
    bool has_cpp;         /* some of its source is C++ */
    bool under_x86;       /* it has x86 assembly, so x86's memory model takes the place of C11's */
} instrumented_library;

extern instrumented_library library;

static inline bool library_data_has(const void *address) {
    return (uintptr_t)address - (uintptr_t)library.data < library.data_size;
}
