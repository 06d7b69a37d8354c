/* MESI over private caches of finite size, with a directory. It knows nothing of time. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Sharing is tracked for each of a line's parts: a byte, or more on a longer line. */
enum { LINE_PARTS = 64, CACHE_WAYS = 8, CACHE_SETS = 1024, MOST_CORES = 128 };

typedef struct {
    uint64_t words[MOST_CORES / 64];
} core_set;

typedef struct {
    uint64_t number;  /* its address over the line size */
    core_set holders; /* one is M or E, as `modified` says; several are S */
    core_set robbed;  /* lost their copy to another's write, and have not fetched it since */
    bool modified;
    uint64_t busy_until; /* for the caller */

    uint64_t written_bytes, shared_bytes; /* a bit per part */
    uint8_t first_user[LINE_PARTS];       /* a core plus one */
} cache_line;

typedef enum {
    CACHE_HIT,
    CACHE_FETCH,    /* a miss on a line that no other core has changed: cold, or evicted */
    CACHE_TRANSFER, /* a miss on a line that another core has changed */
    CACHE_UPGRADE,  /* a write to a line held, but shared */
} cache_outcome;

typedef struct {
    cache_outcome outcome;
    unsigned invalidations;
    /* The bytes touched are one core's own, or never written: only their neighbours are at issue.
     */
    bool falsely_shared;
} cache_access;

typedef struct coherence coherence;

coherence *coherence_create(unsigned cores);
void coherence_destroy(coherence *caches);

/* Stays valid for the life of `caches`. */
cache_line *coherence_line(coherence *caches, uint64_t number);

cache_outcome coherence_peek(const cache_line *line, unsigned core, bool write);
cache_access coherence_touch(coherence *caches, cache_line *line, unsigned core, uint64_t bytes,
                             bool write);
