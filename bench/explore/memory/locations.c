#include "explore/memory/locations.h"

#include "base/audit.h"
#include "base/random.h"
#include "explore/runtime/notes.h"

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

/* x86 keeps the parts in order anyway, and a tolerated read is promised only whole words. */
static void mind_two_sizes(const memory_state *memory) {
    static bool noted;
    if (noted || !memory->weak || library.under_x86 || memory->stands_in[running_thread])
        return;
    noted = true;
    notes_add_caveat("an atomic variable is accessed at two sizes, and under c11 its parts were "
                     "never reordered");
}

/* Atomics of two sizes on the same bytes become one location of the wider size. */
__attribute__((noinline)) static location *add_location(memory_state *memory, const atomic_op *op) {
    if (memory->location_count == MAX_LOCATIONS)
        engine_fail(FINDING_UNSUPPORTED, op->pc, "its threads use over %d atomic variables",
                    MAX_LOCATIONS);
    if ((uintptr_t)op->address % op->size)
        engine_fail(FINDING_UNSUPPORTED, op->pc, "it has a misaligned atomic variable");
    location *added = &memory->locations[++memory->location_count];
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
            location *narrow = &memory->locations[slots[byte]];
            if (slots[byte] && !narrow->absorbed) {
                narrow->absorbed = memory->graph.lost = true;
                narrow->changes++;
                mind_two_sizes(memory);
                id = hash_step(id, store_back(narrow, 0)->id);
                released = clock_join(released, store_back(narrow, 0)->released);
            }
            slots[byte] = (uint16_t)memory->location_count;
        }
    }
    start_history(added, id, released);
    return added;
}

location *memory_locate(memory_state *memory, const atomic_op *op) {
    location *known = location_in(memory, holder_of(op, 0), op);
    if (known->size > op->size)
        mind_two_sizes(memory);
    return known->size >= op->size ? known : add_location(memory, op);
}

/* A plain write, such as an initialisation, happens before any step that does not race with it. */
location *memory_resynchronise(memory_state *memory, location *known, const atomic_op *op) {
    location *where = known->absorbed ? memory_locate(memory, op) : known;
    const store *latest = store_back(where, 0);
    if (latest->value != memory_read(where->address, where->size)) {
        where->changes++;
        start_history(where, scramble(latest->id), latest->released);
    }
    return where;
}

store *memory_insert(memory_state *memory, location *where, unsigned after) {
    assert(memory->keeps_stores && after < where->count);
    store *slot = &where->stores[after + 1];
    if (where->count == MAX_STORES) {
        memory->forgot_stores = true;
        memmove(where->stores, where->stores + 1, after * sizeof *slot);
        return slot - 1;
    }
    memmove(slot + 1, slot, (where->count++ - after - 1) * sizeof *slot);
    return slot;
}
