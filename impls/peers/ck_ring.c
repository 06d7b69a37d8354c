/* Concurrency Kit's ck_ring: a bounded array that allocates nothing once made. Producers publish
 * in the order they reserved, so one that is descheduled holds up the others. A consumer
 * copies a slot before it claims it, and drops the copy if it was overtaken. */
#include <ck_ring.h>
#include <limits.h>

#include "peer.h"

typedef struct {
    ck_ring_t ring;
    _Alignas(GB_CACHE_LINE) ck_ring_buffer_t slots[];
} peer_ring;

static void *create(const gb_config *config) {
    if (config->capacity > UINT_MAX / 2)
        return NULL;
    size_t size = peer_power_of_two(config->capacity + 1); /* one slot stays empty */
    peer_ring *peer = peer_lines(sizeof *peer + size * sizeof *peer->slots);
    if (peer)
        ck_ring_init(&peer->ring, (unsigned)size);
    return peer;
}

static bool enqueue(void *self, unsigned thread, gb_value value) {
    (void)thread;
    peer_ring *peer = self;
    return ck_ring_enqueue_mpmc(&peer->ring, peer->slots, (void *)(uintptr_t)value);
}

static gb_value dequeue(void *self, unsigned thread) {
    (void)thread;
    peer_ring *peer = self;
    void *value;
    return ck_ring_dequeue_mpmc(&peer->ring, peer->slots, &value) ? (uintptr_t)value : GB_NONE;
}

GB_QUEUE(.name = "ck-ring", .create = create, .destroy = free, .enqueue = enqueue,
         .dequeue = dequeue, .summary = "Concurrency Kit's bounded ck_ring", .role = "peer",
         .tolerate_races = "dequeue");
