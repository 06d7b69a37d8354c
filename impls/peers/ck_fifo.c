/* Concurrency Kit's ck_hp_fifo: Michael and Scott's queue under hazard pointers. */
#include <ck_hp_fifo.h>

#include "ck_hazards.h"

/* The library's dequeue can crash when a node is freed and comes back as the head. That is rare
 * with batches; -DSCAN_AT_ONCE brings it within reach of small clients. */
#ifndef SCAN_AT_ONCE
#define SCAN_AT_ONCE false
#endif

typedef struct {
    ck_hp_fifo_t fifo;
    hazards guards;
} peer_queue;

static void *create(const gb_config *config) {
    peer_queue *peer = peer_lines(sizeof *peer);
    if (!peer ||
        !hazards_init(&peer->guards, config->threads, CK_HP_FIFO_SLOTS_COUNT, SCAN_AT_ONCE)) {
        free(peer);
        return NULL;
    }
    ck_hp_fifo_init(&peer->fifo, peer_allocate(sizeof(ck_hp_fifo_entry_t)));
    return peer;
}

static void destroy(void *self) {
    peer_queue *peer = self;
    ck_hp_fifo_entry_t *entry;
    ck_hp_fifo_deinit(&peer->fifo, &entry);
    for (ck_hp_fifo_entry_t *next; entry; entry = next) {
        next = CK_HP_FIFO_NEXT(entry);
        free(entry);
    }
    hazards_release(&peer->guards);
    free(peer);
}

static bool enqueue(void *self, unsigned thread, gb_value value) {
    peer_queue *peer = self;
    ck_hp_fifo_enqueue_mpmc(hazards_of(&peer->guards, thread), &peer->fifo,
                            peer_allocate(sizeof(ck_hp_fifo_entry_t)), (void *)(uintptr_t)value);
    return true;
}

static gb_value dequeue(void *self, unsigned thread) {
    peer_queue *peer = self;
    ck_hp_record_t *record = hazards_of(&peer->guards, thread);
    void *value;
    ck_hp_fifo_entry_t *garbage = ck_hp_fifo_dequeue_mpmc(record, &peer->fifo, &value);
    if (!garbage)
        return GB_NONE;
    ck_hp_free(record, &garbage->hazard, garbage, garbage);
    return (uintptr_t)value;
}

GB_QUEUE(.name = "ck-fifo", .create = create, .destroy = destroy, .enqueue = enqueue,
         .dequeue = dequeue, .summary = "Concurrency Kit's ck_hp_fifo", .progress = "lock-free",
         .role = "peer");
