/* Generated clients come in families that share a shape. A family's cost says how late it is tried:
 * concurrent calls weigh most, since schedules multiply with them. */
#pragma once

#include "refine/program.h"

enum { MOST_FAMILY_THREADS = 4, MOST_FAMILY_CALLS = 14, MOST_FAMILY_KEYS = 3 };

/* Stands for the next value not yet used. */
#define FRESH_VALUE (GB_MAX_VALUE + 1)

typedef enum {
    FLAVOUR_REQUIRED, /* no optional method */
    FLAVOUR_OPTIONAL, /* at least one */
    FLAVOUR_REPEATED, /* a value is added more than once, and asked about */
    FLAVOUR_NESTED,   /* a call is made from a callback */
    FLAVOUR_COUNT,
} family_flavour;

typedef struct {
    uint8_t lengths[MOST_FAMILY_THREADS]; /* ascending, then zeroes */
    uint8_t threads;
    uint8_t keys; /* exactly keys 1..keys are used; 0 for a type without keys */
    uint8_t flavour;

    /* The prefix adds `added` values and then takes `taken`, so that there are nodes to recycle.
     * With keys, bit i of `added` adds key i + 1. A type that holds no values has `free_calls` of
     * any kind instead. */
    uint8_t added, taken, free_calls;
    unsigned cost;
} family;

/* Every family for the target, cheapest first. The caller frees them. */
family *families_for(const object *target, size_t *count);

/* The adds and takes that start each of the family's clients. */
void family_write_prefix(const family *shape, const object *target, program *out);
