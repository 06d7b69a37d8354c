/* For logs that give a call and its return apart, in the order of time: the calls under way. */
#pragma once

#include "history/drains.h"

typedef struct {
    value_names *callers;
    uint32_t *slot_of; /* per caller: its slot plus one, or 0 */
    size_t caller_count, caller_capacity;
    written_call *slots; /* a free one has no line, and the next free slot plus one as its thread */
    size_t slot_count, slot_capacity;
    uint32_t first_free;
    uint64_t clock;
    drains drained;
    char **kept;
    size_t kept_count, kept_capacity;
} open_calls;

/* The caller's call, or NULL. Valid until the next open_calls_start. */
written_call *open_calls_find(open_calls *open, span caller);

/* Stamps the call's start. Fails if the caller has one under way. */
bool open_calls_start(open_calls *open, reading *read, span caller, written_call written);

/* Adds the caller's call, which must exist, to the history. It stays pending if `line` is 0. */
bool open_calls_finish(open_calls *open, reading *read, span caller, size_t line);

/* Takes over allocated text that a call refers to. */
span open_calls_keep(open_calls *open, char *text);

/* If all was `good` so far, adds what is left as pending. Frees `open` either way. */
bool open_calls_close(open_calls *open, reading *read, bool good);
