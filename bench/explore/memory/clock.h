/* Vector clocks, a lane per thread. A thread's own lane advances just after each release. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

/* Clocks are passed only within this program, so their calling convention is of no concern. */
#pragma GCC diagnostic ignored "-Wpsabi"

/* A power of two, from 4. */
enum { MAX_EXPLORED_THREADS = 8 };
enum { CLOCK_QUADS = MAX_EXPLORED_THREADS / 4, ALL_LANES = (1 << MAX_EXPLORED_THREADS) - 1 };

/* A file that defines FIRST_QUAD_ONLY serves only executions of up to QUAD_THREADS threads. */
enum { QUAD_THREADS = 4 };
#ifdef FIRST_QUAD_ONLY
enum { QUADS_IN_USE = 1 };
#else
enum { QUADS_IN_USE = CLOCK_QUADS };
#endif

typedef int32_t vector_clock __attribute__((vector_size(4 * MAX_EXPLORED_THREADS), aligned(16)));

/* Compilers compare vectors well only at the width of a register. */
typedef int32_t clock_quad __attribute__((vector_size(16), may_alias));
typedef union {
    vector_clock whole;
    clock_quad quads[CLOCK_QUADS];
} clock_parts;

/* A time is 0 or lies between these. Read as a float it is then a normal number, and in the same
 * order, which gives SSE2 a one-instruction maximum and minimum. */
enum { FIRST_TIME = 1 << 23, LAST_TIME = 0x7f000000 };

#define CLOCK_ZERO ((vector_clock){0})
#define CLOCK_NEVER (CLOCK_ZERO + LAST_TIME)

/* All ones in the thread's lane. */
static inline vector_clock clock_lane(unsigned thread) {
    clock_parts lane;
    for (int i = 0; i < CLOCK_QUADS; i++)
        lane.quads[i] = (clock_quad){0, 1, 2, 3} == (int32_t)thread - 4 * i;
    return lane.whole;
}

static inline vector_clock clock_select(vector_clock mask, vector_clock chosen,
                                        vector_clock other) {
    return (mask & chosen) | (~mask & other);
}

static inline clock_quad quad_max(clock_quad left, clock_quad right) {
#ifdef __SSE2__
    return (clock_quad)_mm_max_ps((__m128)left, (__m128)right);
#else
    return right ^ ((left ^ right) & (left > right));
#endif
}

static inline clock_quad quad_min(clock_quad left, clock_quad right) {
#ifdef __SSE2__
    return (clock_quad)_mm_min_ps((__m128)left, (__m128)right);
#else
    return right ^ ((left ^ right) & (left < right));
#endif
}

static inline unsigned quad_bits(clock_quad mask) {
#ifdef __SSE2__
    return (unsigned)_mm_movemask_ps((__m128)mask);
#else
    return (unsigned)((mask[0] & 1) | (mask[1] & 2) | (mask[2] & 4) | (mask[3] & 8));
#endif
}

static inline vector_clock clock_join(vector_clock left, vector_clock right) {
    clock_parts first = {left}, second = {right};
    clock_parts both = {CLOCK_ZERO};
    for (int i = 0; i < QUADS_IN_USE; i++)
        both.quads[i] = quad_max(first.quads[i], second.quads[i]);
    return both.whole;
}

static inline vector_clock clock_meet(vector_clock left, vector_clock right) {
    clock_parts first = {left}, second = {right};
    clock_parts both = {CLOCK_NEVER};
    for (int i = 0; i < QUADS_IN_USE; i++)
        both.quads[i] = quad_min(first.quads[i], second.quads[i]);
    return both.whole;
}

/* The same as `*clock = clock_join(*clock, other)`, and as clock_meet, but they write less. */
static inline void clock_raise(vector_clock *clock, vector_clock other) {
    clock_quad *quads = (clock_quad *)clock;
    clock_parts parts = {other};
    for (int i = 0; i < QUADS_IN_USE; i++)
        quads[i] = quad_max(quads[i], parts.quads[i]);
}

static inline void clock_lower(vector_clock *clock, vector_clock other) {
    clock_quad *quads = (clock_quad *)clock;
    clock_parts parts = {other};
    for (int i = 0; i < QUADS_IN_USE; i++)
        quads[i] = quad_min(quads[i], parts.quads[i]);
}

/* For a clock whose lanes that are not in use are right already. */
static inline void clock_set(vector_clock *clock, vector_clock other) {
    clock_quad *quads = (clock_quad *)clock;
    clock_parts parts = {other};
    for (int i = 0; i < QUADS_IN_USE; i++)
        quads[i] = parts.quads[i];
}

/* A bit for each lane in which `left` is later. */
static inline unsigned clock_lanes_after(vector_clock left, vector_clock right) {
    clock_parts first = {left}, second = {right};
    unsigned lanes = 0;
    for (int i = 0; i < QUADS_IN_USE; i++)
        lanes |= quad_bits(first.quads[i] > second.quads[i]) << 4 * i;
    return lanes;
}
