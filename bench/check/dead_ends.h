/* The points from which a search over a sequence found no way on.
 *
 * A failed search has looked only at some values near the two ends, and would fail in the same way
 * whatever lay between them. Remembering just those lets one failure stand for every order of the
 * rest, which is what makes going back a queue's whole length affordable. */
#pragma once

#include "check/memo.h"

/* The values held are at the positions from `head` up to `tail`. */
typedef struct {
    uint32_t head, tail;
    uint64_t *sums; /* entry i adds up a hash for each position below i */
} held_values;

/* The positions that were looked at: those below `front`, and those from `back` on. */
typedef struct {
    uint32_t front, back;
} reach;

#define NO_REACH ((reach){0, UINT32_MAX})

static inline void reach_widen(reach *widened, reach by) {
    widened->front = by.front > widened->front ? by.front : widened->front;
    widened->back = by.back < widened->back ? by.back : widened->back;
}

typedef struct {
    fingerprint placed;
    uint64_t values;
    reach seen;
    uint32_t next;
} dead_end;

/* Start it zeroed. It may forget some, which costs only time. */
typedef struct {
    dead_end *entries; /* from 1 */
    uint32_t *buckets;
    size_t count, capacity;
} dead_ends;

void dead_ends_add(dead_ends *known, fingerprint placed, const held_values *held, reach seen,
                   size_t most_bytes);
/* If so, widens *seen by what that failure rests on. */
bool dead_ends_include(const dead_ends *known, fingerprint placed, const held_values *held,
                       reach *seen);
void dead_ends_free(dead_ends *known);
