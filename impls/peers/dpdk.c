/* DPDK's rte_ring. Its calls are all inline, so it needs neither DPDK's libraries nor its runtime.
 * It is built with C11 atomics, as DPDK builds it for ARM; the x86 default uses volatile words. */
#define RTE_USE_C11_MEM_MODEL
#include <rte_config.h>
#include <rte_ring.h>

#include "peer.h"

/* Sets the fields that rte_ring_init would for a ring of an exact size. */
static void *create_ring(const gb_config *config, enum rte_ring_sync_type callers) {
    size_t slots = peer_power_of_two(config->capacity + 1);
    if (slots > RTE_RING_SZ_MASK)
        return NULL;
    struct rte_ring *ring = peer_lines(sizeof *ring + slots * sizeof(gb_value));
    if (!ring)
        return NULL;
    ring->size = (uint32_t)slots;
    ring->mask = ring->size - 1;
    ring->capacity = (uint32_t)config->capacity;
    ring->prod.sync_type = ring->cons.sync_type = callers;
    return ring;
}

static void *create_shared(const gb_config *config) {
    return create_ring(config, RTE_RING_SYNC_MT);
}

static void *create_spsc(const gb_config *config) {
    return create_ring(config, RTE_RING_SYNC_ST);
}

static size_t bound(void *self) {
    return rte_ring_get_capacity(self);
}

static bool enqueue(void *self, unsigned thread, gb_value value) {
    (void)thread;
    return rte_ring_enqueue_elem(self, &value, sizeof value) == 0;
}

static gb_value dequeue(void *self, unsigned thread) {
    (void)thread;
    gb_value value;
    return rte_ring_dequeue_elem(self, &value, sizeof value) == 0 ? value : GB_NONE;
}

GB_QUEUE(.name = "dpdk-ring", .create = create_shared, .destroy = free, .enqueue = enqueue,
         .dequeue = dequeue, .summary = "DPDK's rte_ring", .condition = "may-fail", .role = "peer",
         .bound = bound);
GB_QUEUE(.name = "dpdk-ring-spsc", .create = create_spsc, .destroy = free, .enqueue = enqueue,
         .dequeue = dequeue, .summary = "DPDK's rte_ring, for one producer and one consumer",
         .condition = "may-fail", .progress = "wait-free", .role = "peer",
         .single_caller = "enqueue; dequeue", .bound = bound);
