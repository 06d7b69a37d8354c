#include "explore/memory/memory_model.h"

#include "base/memory.h"
#include "base/random.h"
#include "explore/memory/graph.h"
#include "explore/memory/step.h"
#include "explore/runtime/notes.h"

static void set_masks(memory_state *memory, bool weak) {
    memory->weak = weak;
    for (int order = 0; order < MEMORY_ORDERS; order++) {
        /* Consume counts as acquire, as compilers treat it. */
        bool acquires = order != __ATOMIC_RELAXED && order != __ATOMIC_RELEASE;
        memory->if_acquiring[order] = CLOCK_ZERO - (!weak || acquires);
        memory->if_releasing[order] = CLOCK_ZERO - (!weak || order >= __ATOMIC_RELEASE);
    }
}

void memory_reset(memory_state *memory, memory_kind kind) {
    if (!memory->locations || memory->weak != (kind == MEMORY_C11))
        set_masks(memory, kind == MEMORY_C11);
    if (!memory->locations)
        memory->locations = allocate(MAX_LOCATIONS + 1, sizeof *memory->locations);
    memory->location_count = memory->fence_count = 0;
    memory->forgot_stores = false;
    memset(memory->stands_in, 0, sizeof memory->stands_in);
    memory->keeps_stores = memory->weak;
    memory->own_stores_release = !library.has_cpp;
}

void view_begin(thread_view *view, unsigned thread, vector_clock inherited) {
    vector_clock lane = clock_lane(thread);
    *view = (thread_view){.now = clock_join(inherited, lane & FIRST_TIME),
                          .lane = lane,
                          .thread = thread,
                          .next_event = (uint64_t)(thread + 1) << 40};
    view_tick(view);
}

void memory_mind_orders(const memory_state *memory, const atomic_op *op) {
    static bool noted;
    if (noted || !memory->weak ||
        (op->order != __ATOMIC_CONSUME && op->failure_order != __ATOMIC_CONSUME))
        return;
    noted = true;
    notes_add_caveat("memory_order_consume was taken for acquire, as compilers take it, so a read "
                     "that lacks a dependency on it would not show");
}

/* How many seq_cst fences there are up to the last that happens before now. Once the record runs
 * out the answer is too high, which only hides more. */
static uint32_t fences_behind(const memory_state *memory, const thread_view *view) {
    uint32_t count = memory->fence_count;
    while (count && memory->fence_count - count < RECENT_FENCES - 1 &&
           clock_lanes_after(memory->fences[(count - 1) % RECENT_FENCES].at, view->now))
        count--;
    return count;
}

uint32_t memory_options(memory_state *memory, thread_view *view, location *where,
                        const atomic_op *op) {
    if (where->count == 1 || op->label || op->sees_latest)
        return 1;
    if (memory->records && !memory->graph.lost && op->size == where->size)
        return graph_options(memory, (graph_step){view, where, op, 0, false}, UINT32_MAX);
    bool seq_cst = op->order == __ATOMIC_SEQ_CST;
    uint32_t behind = seq_cst ? memory->fence_count : fences_behind(memory, view), options = 0;
    vector_clock known =
        behind ? clock_join(view->now, memory->fences[(behind - 1) % RECENT_FENCES].fenced)
               : view->now;
    for (unsigned back = 0; back < where->count; back++) {
        const store *candidate = store_back(where, back);
        options |= (uint32_t)!splits_update(where, op, back) << back;
        if (clock_lanes_after(candidate->seen, known) != ALL_LANES ||
            (candidate->seq_cst && (seq_cst || candidate->earlier_fences < behind)))
            break;
    }
    return op->size == where->size || op->kind == OP_LOAD ? options : 1;
}

void memory_fence(memory_state *memory, thread_view *view, int order) {
    if (!memory->weak)
        return;
    view->now = clock_join(view->now, view->for_acquire_fence & if_acquiring(memory, order));
    if (order == __ATOMIC_SEQ_CST) {
        vector_clock earlier =
            memory->fence_count ? memory->fences[(memory->fence_count - 1) % RECENT_FENCES].fenced
                                : CLOCK_ZERO;
        memory->fences[memory->fence_count++ % RECENT_FENCES] =
            (seq_cst_fence){clock_join(earlier, view->now), view->now & view->lane};
    }
    if (if_releasing(memory, order)[0]) {
        view->at_release_fence = view->now;
        view_tick(view);
    }
}

/* No thread saw a store after it had seen a later one, and an update passes on all that the store
 * before it released. */
static bool stores_are_consistent(const location *where) {
    vector_clock later_seen = CLOCK_NEVER;
    for (unsigned back = 0; back < where->count; back++) {
        const store *each = store_back(where, back);
        if (clock_lanes_after(each->seen, later_seen) & clock_lanes_after(CLOCK_NEVER, each->seen))
            return false;
        if (back && each[1].is_update && clock_lanes_after(each->released, each[1].released))
            return false;
        later_seen = clock_meet(later_seen, each->seen);
    }
    return true;
}

bool memory_is_consistent(const memory_state *memory, bool has_graph) {
    unsigned most_stores = memory->keeps_stores ? MAX_STORES : 1;
    for (unsigned index = 1; index <= memory->location_count; index++) {
        const location *where = &memory->locations[index];
        if (!where->count || where->count > most_stores || !stores_are_consistent(where))
            return false;
    }
    return !has_graph || memory->graph.lost || graph_is_consistent(&memory->graph);
}

static uint64_t edge(uint64_t from, uint64_t to) {
    return hash_step(from, to);
}

/* Modification order is hashed as its edges, so the order of insertion does not show. */
uint64_t memory_step_hash(const memory_state *memory, const thread_view *view,
                          const location *where, const atomic_op *op, unsigned variant) {
    uint64_t event = view->next_event;
    if (!where)
        return hash_step(~event, memory->fence_count);
    unsigned index = index_of(where, variant);
    const store *source = &where->stores[index];
    if (!memory_step_writes(where, op, variant, false))
        return hash_step(~source->id, event) + (variant == VARIANT_SPURIOUS ? scramble(event) : 0);
    uint64_t hash = edge(source->id, event);
    if (index + 1 < where->count)
        hash += edge(event, source[1].id) - edge(source->id, source[1].id);
    return memory->weak && op->order == __ATOMIC_SEQ_CST
               ? hash + hash_step(~event, memory->fence_count)
               : hash;
}
