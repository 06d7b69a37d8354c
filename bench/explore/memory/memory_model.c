#include "explore/memory/memory_model.h"

#include "base/memory.h"
#include "base/random.h"
#include "explore/execution/tolerated.h"
#include "explore/memory/graph.h"
#include "explore/memory/step.h"
#include "explore/runtime/notes.h"

enum { MAX_LOCATIONS = UINT16_MAX, RECENT_FENCES = 64 };

typedef struct {
    vector_clock fenced; /* all that happens before this seq_cst fence or an earlier one */
    vector_clock at;     /* its own time, in its thread's lane */
} seq_cst_fence;

memory_state memory;

static unsigned location_count;
static seq_cst_fence fences[RECENT_FENCES];

static void choose_model(bool weak) {
    memory.weak = weak;
    for (int order = 0; order < MEMORY_ORDERS; order++) {
        /* Consume counts as acquire, as compilers treat it. */
        bool acquires = order != __ATOMIC_RELAXED && order != __ATOMIC_RELEASE;
        memory.if_acquiring[order] = CLOCK_ZERO - (!weak || acquires);
        memory.if_releasing[order] = CLOCK_ZERO - (!weak || order >= __ATOMIC_RELEASE);
    }
}

void memory_reset(memory_kind kind) {
    if (!memory.locations || memory.weak != (kind == MEMORY_C11))
        choose_model(kind == MEMORY_C11);
    if (!memory.locations)
        memory.locations = allocate(MAX_LOCATIONS + 1, sizeof *memory.locations);
    location_count = memory.fence_count = memory.limits = 0;
    memory.keeps_stores = memory.weak;
    memory.own_stores_release = !library.has_cpp;
}

void view_begin(thread_view *view, unsigned thread, vector_clock inherited) {
    vector_clock lane = clock_lane(thread);
    *view = (thread_view){.now = clock_join(inherited, lane & FIRST_TIME),
                          .lane = lane,
                          .thread = thread,
                          .next_event = (uint64_t)(thread + 1) << 40};
    view_tick(view);
}

static void start_history(location *where, uint64_t id, vector_clock released) {
    where->count = 1;
    where->stores[0] =
        (store){.value = memory_read(where->address, where->size), .released = released, .id = id};
    where->releasers = 0;
}

static cell *holder_of(const atomic_op *op, unsigned offset) {
    cell *holder = shadow_cell((char *)op->address + offset);
    if (!holder)
        engine_fail(FINDING_UNSUPPORTED, op->pc,
                    "it has an atomic variable in memory that an uninstrumented library owns");
    return holder;
}

void memory_mind_orders(const atomic_op *op) {
    static bool noted;
    if (noted || !memory.weak ||
        (op->order != __ATOMIC_CONSUME && op->failure_order != __ATOMIC_CONSUME))
        return;
    noted = true;
    notes_add_caveat("memory_order_consume was taken for acquire, as compilers take it, so a read "
                     "that lacks a dependency on it would not show");
}

/* x86 keeps the parts in order anyway, and a tolerated read is promised only whole words. */
static void mind_two_sizes(void) {
    static bool noted;
    if (noted || !memory.weak || library.under_x86 ||
        (memory.tolerated_methods && tolerated_is_stepping(running_thread)))
        return;
    noted = true;
    notes_add_caveat("an atomic variable is accessed at two sizes, and under c11 its parts were "
                     "never reordered");
}

/* Atomics of two sizes on the same bytes become one location of the wider size. */
__attribute__((noinline)) static location *add_location(const atomic_op *op) {
    if (location_count == MAX_LOCATIONS)
        engine_fail(FINDING_UNSUPPORTED, op->pc, "its threads use over %d atomic variables",
                    MAX_LOCATIONS);
    if ((uintptr_t)op->address % op->size)
        engine_fail(FINDING_UNSUPPORTED, op->pc, "it has a misaligned atomic variable");
    location *added = &memory.locations[++location_count];
    added->address = op->address;
    added->size = op->size;
    added->changes = 0;
    added->absorbed = false;
    added->last_event = added->last_store = NO_EVENT;
    added->tolerated = CLOCK_ZERO;
    uint64_t id = scramble((uintptr_t)op->address);
    vector_clock released = CLOCK_ZERO;
    for (unsigned word = 0; word < op->size; word += WORD) {
        uint16_t *slots = holder_of(op, word)->locations + (uintptr_t)op->address % WORD;
        for (unsigned byte = 0; byte < op->size && byte < WORD; byte++) {
            location *narrow = &memory.locations[slots[byte]];
            if (slots[byte] && !narrow->absorbed) {
                narrow->absorbed = graph.lost = true;
                narrow->changes++;
                mind_two_sizes();
                id = hash_step(id, narrow->stores[narrow->count - 1].id);
                released = clock_join(released, narrow->stores[narrow->count - 1].released);
            }
            slots[byte] = (uint16_t)location_count;
        }
    }
    start_history(added, id, released);
    return added;
}

location *memory_locate(const atomic_op *op) {
    location *known = location_in(holder_of(op, 0), op);
    if (known->size > op->size)
        mind_two_sizes();
    return known->size >= op->size ? known : add_location(op);
}

/* A plain write, such as an initialisation, happens before any step that does not race with it. */
location *memory_resynchronise(location *known, const atomic_op *op) {
    location *where = known->absorbed ? memory_locate(op) : known;
    const store *latest = &where->stores[where->count - 1];
    if (latest->value != memory_read(where->address, where->size)) {
        where->changes++;
        start_history(where, scramble(latest->id), latest->released);
    }
    return where;
}

store *memory_insert(location *where, unsigned after) {
    store *slot = &where->stores[after + 1];
    if (where->count == MAX_STORES) {
        memory.limits |= LIMIT_OLD_STORES;
        memmove(where->stores, where->stores + 1, after * sizeof *slot);
        return slot - 1;
    }
    memmove(slot + 1, slot, (where->count++ - after - 1) * sizeof *slot);
    return slot;
}

/* How many seq_cst fences there are up to the last that happens before now. Once the record runs
 * out the answer is too high, which only hides more. */
static uint32_t fences_behind(const thread_view *view) {
    uint32_t count = memory.fence_count;
    while (count && memory.fence_count - count < RECENT_FENCES - 1 &&
           clock_lanes_after(fences[(count - 1) % RECENT_FENCES].at, view->now))
        count--;
    return count;
}

/* Nothing may come between an update and the store it read. */
static bool splits_update(const location *where, const atomic_op *op, unsigned back) {
    const store *candidate = &where->stores[where->count - 1 - back];
    return back && candidate[1].is_update &
                       would_write(op, part_of(where, op, false, candidate->value), back);
}

uint32_t memory_coherent_options(const thread_view *view, const location *where,
                                 const atomic_op *op, bool spurious) {
    uint32_t options = 0;
    for (unsigned back = 0; back < where->count; back++) {
        const store *candidate = &where->stores[where->count - 1 - back];
        bool fits = spurious ? candidate->value == op->expected : !splits_update(where, op, back);
        options |= (uint32_t)fits << back;
        if (clock_lanes_after(candidate->seen, view->now) != ALL_LANES)
            break;
    }
    return options;
}

uint32_t memory_options(thread_view *view, location *where, const atomic_op *op) {
    if (where->count == 1 || op->label || op->sees_latest)
        return 1;
    if (memory.records && !graph.lost && op->size == where->size) {
        return graph_options((graph_step){view, where, op, 0, false}, UINT32_MAX);
    }
    bool seq_cst = op->order == __ATOMIC_SEQ_CST;
    uint32_t behind = seq_cst ? memory.fence_count : fences_behind(view), options = 0;
    vector_clock known =
        behind ? clock_join(view->now, fences[(behind - 1) % RECENT_FENCES].fenced) : view->now;
    for (unsigned back = 0; back < where->count; back++) {
        const store *candidate = &where->stores[where->count - 1 - back];
        options |= (uint32_t)!splits_update(where, op, back) << back;
        if (clock_lanes_after(candidate->seen, known) != ALL_LANES ||
            (candidate->seq_cst && (seq_cst || candidate->earlier_fences < behind)))
            break;
    }
    return op->size == where->size || op->kind == OP_LOAD ? options : 1;
}

void memory_fence(thread_view *view, int order) {
    if (!memory.weak)
        return;
    view->now = clock_join(view->now, view->for_acquire_fence & if_acquiring(order));
    if (order == __ATOMIC_SEQ_CST) {
        vector_clock earlier = memory.fence_count
                                   ? fences[(memory.fence_count - 1) % RECENT_FENCES].fenced
                                   : CLOCK_ZERO;
        fences[memory.fence_count++ % RECENT_FENCES] =
            (seq_cst_fence){clock_join(earlier, view->now), view->now & view->lane};
    }
    if (if_releasing(order)[0]) {
        view->at_release_fence = view->now;
        view_tick(view);
    }
}

static uint64_t edge(uint64_t from, uint64_t to) {
    return hash_step(from, to);
}

/* Modification order is hashed as its edges, so the order of insertion does not show. */
uint64_t memory_step_hash(const thread_view *view, const location *where, const atomic_op *op,
                          unsigned variant) {
    uint64_t event = view->next_event;
    if (!where)
        return hash_step(~event, memory.fence_count);
    unsigned index = index_of(where, variant);
    const store *source = &where->stores[index];
    if (!memory_step_writes(where, op, variant, false))
        return hash_step(~source->id, event) + (variant == VARIANT_SPURIOUS ? scramble(event) : 0);
    uint64_t hash = edge(source->id, event);
    if (index + 1 < where->count)
        hash += edge(event, source[1].id) - edge(source->id, source[1].id);
    return memory.weak && op->order == __ATOMIC_SEQ_CST
               ? hash + hash_step(~event, memory.fence_count)
               : hash;
}
