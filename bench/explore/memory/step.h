/* One step of the memory model. It is inline, and compiled a second time for the usual case of a
 * whole 8-byte location, which `is_word` says. */
#pragma once

#include "explore/memory/locations.h"

static inline unsigned shift_of(const location *where, const atomic_op *op) {
    unsigned offset = (unsigned)((char *)op->address - where->address);
    return 8 *
           (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? offset : where->size - op->size - offset);
}

static inline wide part_of(const location *where, const atomic_op *op, bool is_word, wide whole) {
    if (is_word)
        return (uint64_t)whole;
    return op->size == where->size ? whole : whole >> shift_of(where, op) & mask_of_size(op->size);
}

static inline wide with_part(const location *where, const atomic_op *op, bool is_word, wide whole,
                             wide part) {
    if (is_word || op->size == where->size)
        return part;
    return (whole & ~(mask_of_size(op->size) << shift_of(where, op))) | part << shift_of(where, op);
}

/* Whether a compare-and-swap would succeed on the latest store. */
static inline bool memory_cas_matches(const location *where, const atomic_op *op) {
    return part_of(where, op, false, store_back(where, 0)->value) == op->expected;
}

/* Bitwise, since a random schedule makes each of these hard to predict. */
static inline bool would_write(const atomic_op *op, wide found, unsigned variant) {
    bool swaps = (found == op->expected) & (variant != VARIANT_SPURIOUS);
    return (op->kind != OP_LOAD) & ((op->kind != OP_CAS) | swaps);
}

/* Nothing may come between an update and the store it read. */
static inline bool splits_update(const location *where, const atomic_op *op, unsigned back) {
    const store *candidate = store_back(where, back);
    return back && candidate[1].is_update &
                       would_write(op, part_of(where, op, false, candidate->value), back);
}

static inline unsigned index_of(const location *where, unsigned variant) {
    return where->count - 1 - (variant & -(unsigned)(variant != VARIANT_SPURIOUS));
}

static inline vector_clock seen_now(const thread_view *view) {
    return clock_select(view->lane, view->now, CLOCK_NEVER);
}

static inline void read_from(const memory_state *memory, thread_view *view, store *source,
                             int order) {
    clock_raise(&view->now, source->released & if_acquiring(memory, order));
    clock_raise(&view->for_acquire_fence, source->released);
    clock_lower(&source->seen, seen_now(view));
}

static inline store *slot_after(memory_state *memory, location *where, unsigned index) {
    if (!memory->keeps_stores)
        return where->stores;
    return index + 1 == where->count && where->count < MAX_STORES
               ? &where->stores[where->count++]
               : memory_insert(memory, where, index);
}

static inline bool memory_step_writes(const location *where, const atomic_op *op, unsigned variant,
                                      bool is_word) {
    wide whole = where->stores[index_of(where, variant)].value;
    return would_write(op, part_of(where, op, is_word, whole), variant);
}

/* op->wrote has been set from memory_step_writes. */
static inline __attribute__((always_inline)) step_effect
memory_step(memory_state *memory, thread_view *view, location *where, const atomic_op *op,
            unsigned variant, bool is_word) {
    unsigned index = index_of(where, variant);
    store *source = &where->stores[index];
    step_effect effect = {.before = is_word ? (uint64_t)source->value : source->value};
    effect.found = part_of(where, op, is_word, effect.before);
    bool writes = op->wrote;
    if (op->kind != OP_STORE)
        read_from(memory, view, source,
                  op->kind == OP_CAS && !writes ? op->failure_order : op->order);
    if (!writes)
        return effect;

    /* A release sequence runs on through anyone's updates and, in C, the thread's own stores. */
    bool is_update = op->kind != OP_STORE || (!is_word && op->size != where->size);
    vector_clock released =
        clock_join(view->at_release_fence, view->now & if_releasing(memory, op->order));
    if (memory->weak && memory->own_stores_release) {
        if (where->releasers >> running_thread & 1)
            released = clock_join(released, where->release_heads[running_thread]);
        where->release_heads[running_thread] = released;
        where->releasers |= 1U << running_thread;
    }
    if (is_update)
        released = clock_join(released, source->released);
    wide value = with_part(where, op, is_word, effect.before, op_written_value(op, effect.found));
    if (index + 1 == where->count) {
        effect.changed = value != effect.before;
        memory_write(where->address, is_word ? WORD : where->size, value);
    }
    store *added = slot_after(memory, where, index);
    added->value = value;
    added->released = released;
    added->seen = seen_now(view);
    added->id = view->next_event;
    added->earlier_fences = memory->fence_count;
    added->seq_cst = op->order == __ATOMIC_SEQ_CST;
    added->is_update = is_update;
    return effect;
}
