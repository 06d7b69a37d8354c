#include "explore/cache/traffic.h"

#include "base/random.h"
#include "explore/cache/coherence.h"
#include "explore/cache/hot_lines.h"
#include "explore/cache/timeline.h"
#include "explore/library/library.h"

/* Round figures for one socket of a current server. docs/reference/cache.md lists them. */
enum {
    HIT_TICKS = TICKS_PER_NANOSECOND / 2,
    LOCKED_TICKS = 5 * TICKS_PER_NANOSECOND,
    FETCH_TICKS = 20 * TICKS_PER_NANOSECOND,
    TRANSFER_TICKS = 60 * TICKS_PER_NANOSECOND,
    ALLOCATOR_TICKS = 4 * TICKS_PER_NANOSECOND,
    CLOCK_TICKS = 20 * TICKS_PER_NANOSECOND,
    SYSTEM_CALL_TICKS = 500 * TICKS_PER_NANOSECOND,
    WAKE_TICKS = 2000 * TICKS_PER_NANOSECOND,
    ACCESSES_BETWEEN_WATCHES = 1 << 12,
};

traffic_counts traffic;

static coherence *caches;
static engine modelling;
static void (*watch_progress)(void);
static rng choices, travel;
static const atomic_op *asleep_on[MOST_CORES];
static unsigned sleepers, line_bytes, part_bytes;

/* Where the library lies varies between processes, so its lines are numbered from its start. */
static uint64_t line_number(const char *address) {
    return (arena_has(address) ? (uintptr_t)address : (uintptr_t)address - library.base) >>
           __builtin_ctz(line_bytes);
}

/* A line moves to one core at a time, so misses on it queue. A move is a round trip: the holder
 * keeps the line while the request travels, and nobody has it while the answer does. Waits for the
 * first half, and returns the second. */
static uint64_t request_line(cache_line *line, bool write) {
    cache_outcome outcome = coherence_peek(line, running_thread, write);
    if (outcome == CACHE_HIT)
        return 0;
    if (outcome == CACHE_FETCH && !write) {
        timeline_advance(FETCH_TICKS);
        if (coherence_peek(line, running_thread, write) == CACHE_FETCH)
            return 0;
    }
    uint64_t now = timeline_now(), start = line->busy_until > now ? line->busy_until : now;
    bool is_held = line->holders.words[0] | line->holders.words[1];
    uint32_t one_way = is_held ? TRANSFER_TICKS / 2 : FETCH_TICKS / 2;
    /* A fixed time would always take the line at the same point of its holder's loop. */
    uint64_t arrival = start + one_way / 2 + rng_below(&travel, one_way + 1);
    line->busy_until = arrival + one_way;
    timeline_advance(arrival - now);
    return one_way;
}

static void touch_line(const char *address, unsigned length, bool write, const void *pc) {
    cache_line *line = coherence_line(caches, line_number(address));
    uint64_t in_flight = request_line(line, write);
    unsigned offset = (unsigned)(uintptr_t)address & (line_bytes - 1);
    unsigned first = offset / part_bytes, last = (offset + length - 1) / part_bytes;
    uint64_t parts = (UINT64_MAX >> (LINE_PARTS - 1 - (last - first))) << first;
    cache_access access = coherence_touch(caches, line, running_thread, parts, write);
    traffic.invalidations += access.invalidations;
    traffic.misses += access.outcome == CACHE_FETCH || access.outcome == CACHE_TRANSFER;
    if (access.outcome == CACHE_TRANSFER) {
        traffic.transfers++;
        traffic.false_transfers += access.falsely_shared;
        hot_lines_count(address, pc, access.falsely_shared);
    }
    if (in_flight)
        timeline_advance(in_flight);
}

/* The access takes effect the moment this returns. */
static void touch(const void *address, size_t size, bool write, uint64_t ticks, const void *pc) {
    if (++traffic.accesses % ACCESSES_BETWEEN_WATCHES == 0)
        watch_progress();
    timeline_advance(ticks);
    if (!arena_has(address) && !library_data_has(address))
        return;
    for (const char *at = address, *end = at + size; at < end;) {
        size_t room = line_bytes - ((uintptr_t)at & (line_bytes - 1));
        unsigned length = (unsigned)((size_t)(end - at) < room ? (size_t)(end - at) : room);
        touch_line(at, length, write, pc);
        at += length;
    }
}

static void on_access(const void *address, size_t size, bool write, const void *pc) {
    touch(address, size, write, HIT_TICKS, pc);
}

/* As with a futex, one sleeper wakes, late, and may find that another got in first. */
static void wake_one(const void *address) {
    for (unsigned i = 1; sleepers && i < arena.threads; i++) {
        unsigned thread = (running_thread + i) % arena.threads;
        if (asleep_on[thread] && asleep_on[thread]->address == address &&
            op_is_ready(asleep_on[thread])) {
            asleep_on[thread] = NULL;
            sleepers--;
            timeline_wake(thread, timeline_now() + WAKE_TICKS);
            timeline_advance(SYSTEM_CALL_TICKS);
            return;
        }
    }
}

static wide on_step(atomic_op *op) {
    bool seq_cst = op->order == __ATOMIC_SEQ_CST, is_rmw = op->kind > OP_STORE;
    if (op->kind == OP_CHOOSE)
        return rng_below(&choices, (uint32_t)op->operand);
    if (!op_touches_memory(op)) {
        timeline_advance(seq_cst ? LOCKED_TICKS : 0);
        return 0;
    }
    for (;;) {
        touch(op->address, op->size, op->kind != OP_LOAD,
              is_rmw || (seq_cst && op->kind == OP_STORE) ? LOCKED_TICKS : HIT_TICKS, op->pc);
        traffic.rmws += is_rmw;
        if (op_is_ready(op))
            break;
        traffic.failed_cas++;
        asleep_on[running_thread] = op;
        sleepers++;
        timeline_sleep();
    }
    wide found = step_directly(op);
    traffic.failed_cas += op->kind == OP_CAS && !op->wrote;
    if (op->label && op->wrote)
        wake_one(op->address);
    return found;
}

static void on_block(const heap_block *block) {
    (void)block;
    timeline_advance(ALLOCATOR_TICKS);
}

static void on_delay(uint64_t nanoseconds) {
    timeline_advance(nanoseconds * TICKS_PER_NANOSECOND);
}

static uint64_t on_clock(void) {
    touch(NULL, 0, false, CLOCK_TICKS, NULL);
    return timeline_now() / TICKS_PER_NANOSECOND;
}

void traffic_begin(unsigned threads, unsigned line_size, uint64_t seed,
                   void (*fail)(finding_kind, const char *, const void *), void (*watch)(void)) {
    line_bytes = line_size;
    part_bytes = (line_bytes + LINE_PARTS - 1) / LINE_PARTS;
    caches = coherence_create(threads);
    choices = rng_seeded(seed, 0);
    travel = rng_seeded(~seed, 0);
    watch_progress = watch;
    modelling = passive_engine;
    modelling.fail = fail;
    active_engine = &modelling;
}

void traffic_engage(void) {
    modelling = (engine){.step = on_step,
                         .access = on_access,
                         .allocated = on_block,
                         .freeing = on_block,
                         .delay = on_delay,
                         .clock = on_clock,
                         .fail = modelling.fail};
}
