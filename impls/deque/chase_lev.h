/* The growing work-stealing deque of Chase and Lev (2005), with the C11 orders of Lê, Pop, Cohen
 * and Zappa Nardelli (2013). Linearizable; push and pop are wait-free and steal is lock-free. An
 * outgrown array is kept until destroy, and all of those together are smaller than the newest.
 *
 * The values lie from `top` up to `bottom`. Only the owner moves bottom, and top only rises, by
 * CAS. A pop lowers bottom and then reads top; a steal reads top and then bottom. With a fence
 * between the two accesses of each, they can want the same value only if the owner sees that it is
 * the last, and then the CAS on top decides. */
#pragma once

#include "impls/reclaim/retired.h"

enum { DEQUE_FIRST_SLOTS = 64 };

typedef struct deque_array {
    struct deque_array *outgrown;
    int64_t size; /* a power of two */
    _Atomic gb_value slots[];
} deque_array;

typedef struct {
    _Alignas(GB_CACHE_LINE) _Atomic int64_t top;
    _Alignas(GB_CACHE_LINE) _Atomic int64_t bottom;
    _Atomic(deque_array *) array;
} chase_lev;

static inline deque_array *deque_new_array(int64_t size, deque_array *outgrown) {
    deque_array *array = allocate_lines(sizeof *array + (size_t)size * sizeof *array->slots);
    array->outgrown = outgrown;
    array->size = size;
    return array;
}

static inline gb_value deque_get(deque_array *array, int64_t index) {
    return atomic_load_explicit(&array->slots[index & (array->size - 1)], memory_order_relaxed);
}

static inline void deque_put(deque_array *array, int64_t index, gb_value value) {
    atomic_store_explicit(&array->slots[index & (array->size - 1)], value, memory_order_relaxed);
}

static inline void *deque_create(const gb_config *config) {
    chase_lev *deque = allocate_lines(sizeof *deque);
    size_t size = power_of_two_from(scaled_to_capacity(config, 1, DEQUE_FIRST_SLOTS));
    atomic_init(&deque->array, deque_new_array((int64_t)size, NULL));
    return deque;
}

static inline void deque_destroy(void *self) {
    chase_lev *deque = self;
    deque_array *array = atomic_load_explicit(&deque->array, memory_order_relaxed);
    for (deque_array *outgrown; array; array = outgrown) {
        outgrown = array->outgrown;
        free(array);
    }
    free(deque);
}

SLOW_PATH deque_array *deque_grow(chase_lev *deque, deque_array *old, int64_t t, int64_t b) {
    deque_array *array = deque_new_array(2 * old->size, old);
    for (int64_t i = t; i < b; i++)
        deque_put(array, i, deque_get(old, i));
    /* Release: publishes the copies to the load of the array in deque_steal. */
    atomic_store_explicit(&deque->array, array, memory_order_release);
    return array;
}

static inline bool deque_push(void *self, unsigned thread, gb_value value) {
    (void)thread;
    chase_lev *deque = self;
    int64_t b = atomic_load_explicit(&deque->bottom, memory_order_relaxed);
    /* Stays acquire: pairs with deque_claim_top, so a thief has read a slot before it is used
     * again. Only load buffering across that CAS could turn them round, but C11 allows it. */
    int64_t t = atomic_load_explicit(&deque->top, memory_order_acquire);
    deque_array *array = atomic_load_explicit(&deque->array, memory_order_relaxed);
    if (b - t >= array->size)
        array = deque_grow(deque, array, t, b);
    deque_put(array, b, value);
    /* Publishes the value to the load of bottom in deque_steal. */
    atomic_thread_fence(memory_order_release);
    atomic_store_explicit(&deque->bottom, b + 1, memory_order_relaxed);
    return true;
}

static inline bool deque_claim_top(chase_lev *deque, int64_t t) {
    /* Stays seq_cst: in RC11 the fences are enough. In C11 as published, a pop need not see one
     * thief's claim just because another thief saw it before its fence. */
    return atomic_compare_exchange_strong_explicit(&deque->top, &t, t + 1, memory_order_seq_cst,
                                                   memory_order_relaxed);
}

/* The first half of a pop. Returns the new bottom. */
static inline int64_t deque_lower_bottom(chase_lev *deque) {
    int64_t b = atomic_load_explicit(&deque->bottom, memory_order_relaxed) - 1;
    atomic_store_explicit(&deque->bottom, b, memory_order_relaxed);
    return b;
}

static inline gb_value deque_take_bottom(chase_lev *deque, int64_t b) {
    deque_array *array = atomic_load_explicit(&deque->array, memory_order_relaxed);
    int64_t t = atomic_load_explicit(&deque->top, memory_order_relaxed);
    if (t < b)
        return deque_get(array, b);
    gb_value last = t == b && deque_claim_top(deque, t) ? deque_get(array, b) : GB_NONE;
    atomic_store_explicit(&deque->bottom, b + 1, memory_order_relaxed);
    return last;
}

static inline gb_value deque_pop(void *self, unsigned thread) {
    (void)thread;
    int64_t b = deque_lower_bottom(self);
    store_load_fence(); /* pairs with the one in deque_steal */
    return deque_take_bottom(self, b);
}

/* Where the papers abort, this tries again. */
static inline gb_value deque_steal(void *self, unsigned thread) {
    (void)thread;
    chase_lev *deque = self;
    for (;;) {
        /* Stays acquire: pairs with deque_claim_top, as in the paper. The fence would do. */
        int64_t t = atomic_load_explicit(&deque->top, memory_order_acquire);
        store_load_fence(); /* pairs with the one in deque_pop */
        /* Acquire: pairs with the fence in deque_push. */
        int64_t b = atomic_load_explicit(&deque->bottom, memory_order_acquire);
        if (t >= b)
            return GB_NONE;
        /* Acquire, for the paper's consume: pairs with deque_grow. */
        gb_value value = deque_get(atomic_load_explicit(&deque->array, memory_order_acquire), t);
        if (deque_claim_top(deque, t))
            return value;
    }
}
