/* Herlihy and Wing's queue (1990), in the steps E1, E2, D1 and D2 of the queue-aspects paper's
 * Fig. 1. Linearizable, though no step of an enqueue is always where it takes effect.
 *
 * The figure's array is unbounded. Here it is a list of segments that are made when first touched.
 * A slot is written once and taken once, and from then on it is NULL to every scan; marking it
 * HW_TAKEN lets scans start after the taken prefix, whose segments are freed by epoch.
 *
 * Stays seq_cst: the paper's proof of the four steps assumes sequential consistency. The fence in
 * epoch_enter hides a weaker order from one call to the next. */
#pragma once

#include "impls/reclaim/epoch.h"

#define HW_TAKEN (GB_MAX_VALUE + 1)

enum { HW_SEGMENT_SLOTS = 16384 };

typedef _Atomic gb_value hw_slot;

typedef struct hw_segment {
    retired header;
    _Atomic(struct hw_segment *) next;
    uint64_t start; /* the index of slots[0] */
    hw_slot slots[];
} hw_segment;

typedef struct {
    _Alignas(GB_CACHE_LINE) _Atomic uint64_t back;
    _Alignas(GB_CACHE_LINE) _Atomic uint64_t front; /* every slot below it is taken; may lag */
    _Alignas(GB_CACHE_LINE) _Atomic(hw_segment *) first;
    size_t segment_slots;
    epoch_domain epochs;
} hw_queue;

static inline hw_segment *hw_new_segment(const hw_queue *queue, uint64_t start) {
    hw_segment *segment = allocate_lines(sizeof *segment + queue->segment_slots * sizeof(hw_slot));
    segment->start = start;
    return segment;
}

static inline void *hw_create(const gb_config *config) {
    hw_queue *queue = allocate_lines(sizeof *queue);
    queue->segment_slots = scaled_to_capacity(config, 2, HW_SEGMENT_SLOTS);
    atomic_init(&queue->first, hw_new_segment(queue, 0));
    epoch_init_with_batch(&queue->epochs, config->threads, 1);
    return queue;
}

static inline void hw_destroy(void *self) {
    hw_queue *queue = self;
    hw_segment *segment = atomic_load_explicit(&queue->first, memory_order_relaxed);
    for (hw_segment *next; segment; segment = next) {
        next = atomic_load_explicit(&segment->next, memory_order_relaxed);
        free(segment);
    }
    epoch_destroy(&queue->epochs);
    free(queue);
}

/* A link changes once, so every caller gets the same segment. The CAS releases it to the acquire of
 * the load, or of a CAS that fails. */
static inline hw_segment *hw_segment_after(const hw_queue *queue, hw_segment *segment) {
    hw_segment *next = atomic_load_explicit(&segment->next, memory_order_acquire);
    if (next)
        return next;
    hw_segment *made = hw_new_segment(queue, segment->start + queue->segment_slots);
    if (atomic_compare_exchange_strong_explicit(&segment->next, &next, made, memory_order_acq_rel,
                                                memory_order_acquire))
        return made;
    free(made);
    return next;
}

/* Inside an epoch, where an old reading only makes the walk longer. */
static inline hw_segment *hw_first(hw_queue *queue) {
    /* Acquire: pairs with the CAS in hw_drop_prefix. */
    return atomic_load_explicit(&queue->first, memory_order_acquire);
}

/* The figure's items[index], inside an epoch. Moves *segment forward to the one that holds it. */
static inline hw_slot *hw_item(const hw_queue *queue, hw_segment **segment, uint64_t index) {
    while (index - (*segment)->start >= queue->segment_slots)
        *segment = hw_segment_after(queue, *segment);
    return &(*segment)->slots[index - (*segment)->start];
}

/* E1 */
static inline uint64_t hw_reserve(hw_queue *queue) {
    return atomic_fetch_add(&queue->back, 1);
}

/* E2. The slot has not been taken, so `first` has not passed it. */
static inline void hw_store(hw_queue *queue, unsigned thread, uint64_t index, gb_value value) {
    epoch_enter(&queue->epochs, thread);
    hw_segment *segment = hw_first(queue);
    atomic_store(hw_item(queue, &segment, index), value);
    epoch_exit(&queue->epochs, thread);
}

/* D1: the index after the last one to scan. */
static inline uint64_t hw_range(hw_queue *queue) {
    return atomic_load(&queue->back);
}

/* D2: a value, or else GB_NONE or HW_TAKEN. Swapping NULL for NULL would change nothing. */
static inline gb_value hw_swap(hw_slot *slot) {
    gb_value found = atomic_load(slot);
    return found == GB_NONE || found == HW_TAKEN ? found : atomic_exchange(slot, HW_TAKEN);
}

static inline void hw_drop_prefix(hw_queue *queue, unsigned thread, hw_segment *first,
                                  uint64_t front) {
    /* Stays release: pairs with hw_scan, which then need not look at these slots. */
    atomic_store_explicit(&queue->front, front, memory_order_release);
    while (first->start + queue->segment_slots <= front) {
        hw_segment *next = hw_segment_after(queue, first);
        /* Release: publishes `next`, and the taking of the slots before it, to hw_first. */
        if (!atomic_compare_exchange_strong_explicit(&queue->first, &first, next,
                                                     memory_order_release, memory_order_relaxed))
            return;
        epoch_retire(&queue->epochs, thread, &first->header);
        first = next;
    }
}

/* Lines 8 to 11, inside an epoch: one pass over the array. GB_NONE if it found nothing. */
static inline gb_value hw_scan(hw_queue *queue, unsigned thread) {
    uint64_t range = hw_range(queue);
    hw_segment *first = hw_first(queue), *segment = first;
    /* Stays acquire: pairs with hw_drop_prefix, so a scan follows the swaps of the slots it skips.
     * Given the epoch's fences, only load buffering could turn them round, but C11 allows it. */
    uint64_t start = atomic_load_explicit(&queue->front, memory_order_acquire);
    if (start < first->start)
        start = first->start;
    uint64_t front = start;
    gb_value value = GB_NONE;
    for (uint64_t i = start; i < range && value == GB_NONE; i++) {
        gb_value found = hw_swap(hw_item(queue, &segment, i));
        if (found != GB_NONE && i == front)
            front++;
        if (found != HW_TAKEN)
            value = found;
    }
    if (front > start)
        hw_drop_prefix(queue, thread, first, front);
    return value;
}

static inline bool hw_enqueue(void *self, unsigned thread, gb_value value) {
    hw_store(self, thread, hw_reserve(self), value);
    return true;
}
