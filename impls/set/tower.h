/* The heights of skip-list nodes. */
#pragma once

#include <grainbench.h>

enum { MOST_LEVELS = 32 };

/* One thread's random numbers. */
typedef struct {
    _Alignas(GB_CACHE_LINE) uint64_t random;
} tower_dice;

static inline void tower_seed(tower_dice *dice, unsigned threads) {
    for (unsigned i = 0; i < threads; i++)
        dice[i].random = i;
}

/* Enough for the capacity. */
static inline unsigned tower_levels(const gb_config *config) {
    unsigned levels = 2;
    while (levels < MOST_LEVELS && config->capacity >> (levels + 1))
        levels++;
    return levels;
}

/* Each further level has half the chance. */
static inline unsigned tower_height(tower_dice *mine, unsigned levels) {
    mine->random = mine->random * 6364136223846793005U + 1442695040888963407U;
    return 1 + (unsigned)__builtin_clzll(mine->random | 1ULL << (64 - levels));
}
