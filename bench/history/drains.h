/* Jepsen's :drain, which dequeues until it finds nothing and returns what it took. */
#pragma once

#include "history/reading.h"

/* Start it zeroed. */
typedef struct {
    struct drained_range {
        size_t first, end; /* of the calls; the last found nothing */
    } * overlapped;
    size_t count, capacity;
    written_call first_crashed; /* has no line if none crashed */
} drains;

/* Adds the dequeues that a drain stands for. *clock is the latest time so far, and may move on. */
bool drains_add(drains *seen, reading *read, written_call drain, uint64_t *clock);

/* If all was `good` so far, completes them now that every call is known. Frees either way. */
bool drains_close(drains *seen, reading *read, bool good);
