#include "explore/searches/novelty.h"

#include "explore/execution/state.h"
#include "explore/library/library.h"

enum {
    FEATURE_BITS = 15,
    SITE_BITS = 11,
    RARE_GAP = 4,            /* rounds between two sightings */
    SHORTEST_COUNT = 8,      /* rises before a fall is a wrap, and not chance */
    LAST_LENGTH_ROUND = 300, /* later ones only show the same loop growing on */
};

typedef struct {
    uint32_t round;
    enum { UNSEEN, SEEN_ONCE, COMMON } state;
} feature;

typedef struct {
    uint64_t latest;
    uint32_t rises;
} series;

/* What one place in the code touched first in each round. */
typedef struct {
    const void *pc;
    uint32_t round;
    series addresses, values;
} site;

static struct {
    engine watching;
    const engine *underneath;
    uint32_t round;
    uint64_t work, work_at_call, previous_place;
    unsigned call_kind, thread;
    novelty best;
    feature features[1 << FEATURE_BITS];
    site sites[1 << SITE_BITS];
} seen;

static inline uint64_t spread(uint64_t word, unsigned bits) {
    return word * 0x9e3779b97f4a7c15U >> (64 - bits);
}

static inline void notice(uint64_t name, novelty kind) {
    feature *known = &seen.features[spread(name, FEATURE_BITS)];
    if (known->state == COMMON || (known->state == SEEN_ONCE && known->round == seen.round))
        return;
    if (known->state == SEEN_ONCE)
        kind = seen.round - known->round < RARE_GAP || kind == NOVELTY_LENGTH ? NOVELTY_NONE
                                                                              : NOVELTY_AGAIN;
    *known = (feature){seen.round, known->state == UNSEEN ? SEEN_ONCE : COMMON};
    seen.best = kind > seen.best ? kind : seen.best;
}

static inline uint64_t magnitude(uint64_t count) {
    return 64 - (uint64_t)__builtin_clzll(count | 1);
}

static inline void extend(series *so_far, uint64_t next, uint32_t shortest, uint64_t name) {
    if (next < so_far->latest && so_far->rises >= shortest)
        notice(name + (magnitude(so_far->rises) << 48), NOVELTY_WRAP);
    if (next != so_far->latest)
        *so_far = (series){next, next > so_far->latest ? so_far->rises + 1 : 0};
}

/* Not the address itself, which differs from one process to the next. */
static inline uint64_t place_of(const void *pc) {
    uint64_t offset = (uintptr_t)pc - library.base;
    return offset <= UINT32_MAX ? offset : 0;
}

static inline void pass(const void *pc, bool wrote) {
    if (running_thread != seen.thread)
        return;
    uint64_t place = place_of(pc) << 1 | wrote;
    seen.work++;
    notice(seen.previous_place << 32 | place, NOVELTY_PATH);
    seen.previous_place = place;
}

static inline void touch(const void *pc, const void *address, uint64_t value) {
    if (running_thread != seen.thread)
        return;
    site *here = &seen.sites[spread(place_of(pc), SITE_BITS)];
    if (here->pc != pc)
        *here = (site){pc, seen.round, {(uintptr_t)address, 0}, {value, 0}};
    if (here->round == seen.round)
        return;
    here->round = seen.round;
    extend(&here->addresses, (uintptr_t)address, 1, place_of(pc));
    extend(&here->values, value, SHORTEST_COUNT, ~place_of(pc));
}

static wide watch_step(atomic_op *op) {
    wide found = seen.underneath->step(op);
    pass(op->pc, op->wrote);
    touch(op->pc, op->address, (uint64_t)found);
    return found;
}

static void watch_access(const void *address, size_t size, bool write, const void *pc) {
    seen.underneath->access(address, size, write, pc);
    pass(pc, write);
    bool is_number = !write && size <= sizeof(uint64_t) && !(size & (size - 1));
    touch(pc, address, is_number ? (uint64_t)memory_read(address, (unsigned)size) : 0);
}

static void watch_allocation(const heap_block *block) {
    seen.underneath->allocated(block);
    pass(block->allocated_at, false);
    seen.work += block->size / HEAP_GRANULE;
}

static void watch_free(const heap_block *block) {
    seen.underneath->freeing(block);
    pass(block->freed_at, true);
}

void novelty_begin(void) {
    memset(&seen, 0, sizeof seen);
}

static void end_call(void) {
    if (seen.work > seen.work_at_call && seen.round <= LAST_LENGTH_ROUND)
        notice(seen.call_kind << 8 | magnitude(seen.work - seen.work_at_call), NOVELTY_LENGTH);
    seen.work_at_call = seen.work;
}

void novelty_watch_call(unsigned thread, unsigned kind, uint32_t round) {
    end_call();
    seen.call_kind = kind;
    seen.thread = thread;
    seen.previous_place = ~kind;
    seen.round = round;
    if (active_engine == &seen.watching)
        return;
    seen.underneath = active_engine;
    seen.watching = *active_engine;
    seen.watching.step = watch_step;
    seen.watching.access = watch_access;
    seen.watching.allocated = watch_allocation;
    seen.watching.freeing = watch_free;
    seen.watching.words = (word_operations){0};
    active_engine = &seen.watching;
}

void novelty_pause(void) {
    if (active_engine == &seen.watching)
        active_engine = seen.underneath;
}

novelty novelty_take(void) {
    end_call();
    novelty best = seen.best;
    seen.best = NOVELTY_NONE;
    return best;
}

uint64_t novelty_work(void) {
    return seen.work;
}
