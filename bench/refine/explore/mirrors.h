/* Threads that make the same calls. mirrors[t] is one more than the index of the nearest lower
 * thread of t's group, or 0. */
#pragma once

#include "refine/explore/search_plan.h"

/* Returns by how many times the search should shrink. */
double mirrors_find(const testbed *current, bool values_are_alike,
                    uint8_t mirrors[MAX_EXPLORED_THREADS]);

unsigned mirrors_largest_group(const uint8_t *mirrors);

/* Each gives, for every thread, the one of its group that takes its place. */
void mirrors_rotate(const uint8_t *mirrors, unsigned turns, uint8_t *out);
void mirrors_shuffle(const uint8_t *mirrors, rng *random, uint8_t *out);
