/* Recognises a wait loop with no hint from the code. A thread is in one when its last two turns
 * touched the same places and saw the same values, and it stays waiting for as long as a third turn
 * would see them again. */
#pragma once

#include "explore/memory/state.h"

enum { LONGEST_TURN = 32, LOGGED_STEPS = 2 * LONGEST_TURN };

typedef struct {
    _Alignas(64) uint64_t site; /* its place in the code and in memory */
    uint64_t trail;             /* of the plain memory touched after it */
    wide before;                /* as in step_effect */
    location *where;
    uint32_t changes;
    bool wrote, changed, lets_go;
} logged_step;

/* The steps of the call in progress. */
typedef struct {
    logged_step *last;
    uint64_t seen_once, seen_twice; /* Bloom filters of sites, which spare most steps the scan */
    unsigned count;
    unsigned period; /* the length of a turn, if the next step begins a third like turn */
    bool looping;    /* the next step's site came up at least twice lately */
    logged_step steps[LOGGED_STEPS];
} step_log;

static inline uint64_t site_of(const atomic_op *op) {
    return ((uintptr_t)op->pc * 0x4f1bbcdd + (uintptr_t)op->address) * 0xbf58476d1ce4e5b9U;
}

static inline logged_step *log_back(step_log *log, unsigned back) {
    return &log->steps[(log->count - back) % LOGGED_STEPS];
}

void log_end_looping_step(step_log *log);
void log_find_repeats(step_log *log, uint64_t site);
bool log_would_repeat(step_log *log);
bool log_turn_has_site(step_log *log, unsigned period, uint64_t site);

static inline void log_clear(step_log *log) {
    log->seen_once = log->seen_twice = log->count = log->period = 0;
    log->looping = false;
}

static inline void log_begin(step_log *log) {
    log->last = log->steps;
    log_clear(log);
}

static inline void log_restart(step_log *log) {
    if (log->looping)
        log_end_looping_step(log);
    log_clear(log);
}

static inline void log_access(step_log *log, const void *address) {
    log->last->trail = log->last->trail * 9 + (uintptr_t)address;
}

static inline void log_arrive(step_log *log, uint64_t site) {
    uint64_t bit = (uint64_t)1 << (site >> 58);
    if ((log->seen_twice & bit) | log->looping)
        log_find_repeats(log, site);
    log->seen_twice |= log->seen_once & bit;
    log->seen_once |= bit;
}

/* `where` is NULL for a step that touches no memory. A change made in a loop is counted later, once
 * it is known not to repeat an earlier turn's. */
static inline void log_step(step_log *log, uint64_t site, const atomic_op *op, location *where,
                            step_effect effect) {
    logged_step *added = log->last = &log->steps[log->count++ % LOGGED_STEPS];
    added->site = site;
    added->trail = 0;
    added->before = effect.before;
    added->where = where;
    added->changes = where ? where->changes += effect.changed & !log->looping : 0;
    added->wrote = op->wrote;
    added->changed = effect.changed;
    added->lets_go = (op->kind == OP_STORE) | (op->order == __ATOMIC_RELEASE);
}
