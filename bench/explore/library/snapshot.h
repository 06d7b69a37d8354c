/* A copy of all that the instrumented library holds, so that a long prefix need be run only once.
 */
#pragma once

#include <stddef.h>

/* Start it zeroed. */
typedef struct {
    struct span *spans;
    size_t span_count, span_capacity;
    char *bytes;
    size_t size, capacity;
} snapshot;

/* These are for a plan's `before`, between calls. */

void snapshot_take(snapshot *out);
/* As the first thing in an execution with the same kind of heap. */
void snapshot_restore(const snapshot *taken);
