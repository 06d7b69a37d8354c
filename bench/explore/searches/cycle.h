/* A schedule that goes round and round: a few bursts once, then a few more for ever. If a thread
 * takes steps in every turn and still never finishes, the cycle starves it. */
#pragma once

#include "explore/execution/execution.h"

enum { MAX_BURSTS = 12 };

/* The thread runs until so many calls have returned, then until it has changed memory so many
 * times, and then for so many steps. It stops early if it has to wait. */
typedef struct {
    uint8_t thread, returns, writes, steps;
} burst;

typedef struct {
    uint8_t stem;    /* how many of the bursts come only once */
    uint8_t length;  /* 0 if there is no cycle */
    uint8_t victims; /* a bit for each thread that is not to finish */
    burst bursts[MAX_BURSTS];
} cycle;

typedef struct {
    strategy base;
    const cycle *followed;
    unsigned place, steps_taken, turns;
    burst left;
    bool traced; /* the execution was, until it had shown a few turns */
    unsigned returns_seen;
} cycle_schedule;

/* The execution is pruned once a victim finishes. If none has after a tenth as many turns as the
 * execution has patience, that is a finding. */
strategy *cyclic_schedule(cycle_schedule *schedule, const cycle *followed);

/* Whether the cycle names only these threads, and gives each victim a burst in every turn. */
bool cycle_is_valid(const cycle *followed, unsigned threads);
