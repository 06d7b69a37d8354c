/* A Concurrency Kit hazard-pointer domain with a record for each thread index. */
#pragma once

#include <ck_hp.h>

#include "peer.h"

enum { HAZARD_SLOTS = 2 };

typedef struct {
    ck_hp_record_t record;
    void *slots[HAZARD_SLOTS];
} hazard_thread;

typedef struct {
    _Alignas(GB_CACHE_LINE) ck_hp_t domain;
    hazard_thread *threads;
    unsigned count;
} hazards;

/* Scanning at every retirement lets the smallest clients reach reclamation. */
static inline bool hazards_init(hazards *guards, unsigned threads, unsigned slots,
                                bool scans_at_once) {
    guards->threads = peer_lines(threads * sizeof(hazard_thread));
    if (!guards->threads)
        return false;
    guards->count = threads;
    ck_hp_init(&guards->domain, slots, scans_at_once ? 1 : PEER_RETIRE_BATCH + threads * slots,
               free);
    for (unsigned i = 0; i < threads; i++)
        ck_hp_register(&guards->domain, &guards->threads[i].record, guards->threads[i].slots);
    return true;
}

static inline ck_hp_record_t *hazards_of(hazards *guards, unsigned thread) {
    return &guards->threads[thread].record;
}

/* A purge waits for every slot to let go, so all are cleared first. */
static inline void hazards_release(hazards *guards) {
    for (unsigned i = 0; i < guards->count; i++)
        ck_hp_clear(hazards_of(guards, i));
    for (unsigned i = 0; i < guards->count; i++)
        ck_hp_purge(hazards_of(guards, i));
    free(guards->threads);
}
