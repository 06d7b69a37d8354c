/* SplitMix64: one word of state, so a seed names all that a command does. */
#pragma once

#include <stdint.h>
#include <string.h>

typedef struct {
    uint64_t state;
} rng;

static inline uint64_t scramble(uint64_t word) {
    word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9U;
    word = (word ^ (word >> 27)) * 0x94d049bb133111ebU;
    return word ^ (word >> 31);
}

/* Folds `word` into `hash`; the order of the words matters. */
static inline uint64_t hash_step(uint64_t hash, uint64_t word) {
    return scramble(hash * 0x9e3779b97f4a7c15U + word + 0x632be59bd9b4e019U);
}

static inline uint64_t hash_span(uint64_t hash, const char *bytes, size_t size) {
    for (size_t at = 0; at < size; at += sizeof hash) {
        uint64_t word = 0;
        memcpy(&word, bytes + at, size - at < sizeof word ? size - at : sizeof word);
        hash = hash_step(hash, word);
    }
    return hash;
}

/* Independent streams from one seed. */
static inline rng rng_seeded(uint64_t seed, uint64_t stream) {
    return (rng){hash_step(scramble(seed), stream)};
}

static inline uint64_t rng_next(rng *random) {
    return scramble(random->state += 0x9e3779b97f4a7c15U);
}

static inline uint32_t rng_below(rng *random, uint32_t bound) {
    return (uint32_t)(((rng_next(random) >> 32) * bound) >> 32);
}

static inline double rng_unit(rng *random) {
    return (double)(rng_next(random) >> 11) * 0x1p-53;
}
