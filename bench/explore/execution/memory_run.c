#include "explore/execution/memory_run.h"

#include "explore/execution/frames.h"
#include "explore/execution/promise.h"
#include "explore/execution/tolerated.h"
#include "explore/memory/graph.h"
#include "explore/memory/step.h"

enum { REMEMBERED_CALLS = 64, BASE = VARIANT_SPURIOUS };

/* Each thread's latest calls, and its time at the end of each. */
static struct {
    unsigned count;
    struct {
        int32_t time;
        unsigned kind;
    } calls[REMEMBERED_CALLS];
} ended[MAX_EXPLORED_THREADS];

static bool exactness_is_wanted;

void memory_ask_for_exactness(bool exact) {
    exactness_is_wanted = exact;
}

void memory_follow(const execution_plan *plan, const strategy *deciding) {
    memory.tolerated_methods = plan->tolerated_methods;
    memory.keeps_stores = memory.weak || deciding->own_engine;
    memory.records =
        memory.weak && !deciding->own_engine && (deciding->replays || exactness_is_wanted);
    memory.unhurried = plan->traced || memory.tolerated_methods || memory.records ||
                       (plan->threads > QUAD_THREADS && !deciding->own_engine);
    if (memory.records)
        graph_reset(0);
    if (memory.tolerated_methods)
        tolerated_reset();
    for (unsigned thread = 0; thread < plan->threads; thread++)
        ended[thread].count = 0;
    promise_reset();
    frames_watched = 0;
}

void memory_leave_frames(const void *top) {
    if (run.concurrent && memory.tolerated_methods)
        tolerated_settle();
    if (run.concurrent && frames_watched >> running_thread & 1)
        frames_leave(top);
    /* Only a report needs to know which call made a read, and that comes from a replay. */
    if (!run.deciding->replays)
        return;
    unsigned place = ended[running_thread].count++ % REMEMBERED_CALLS;
    ended[running_thread].calls[place].time = run.current->view.now[running_thread];
    ended[running_thread].calls[place].kind = run.current->call_kind;
}

unsigned memory_plain_readers(unsigned other_thread, bool is_plain_read) {
    if (is_plain_read)
        return run.current->call == NO_CALL ? 0 : 1U << run.current->call_kind;
    const cell *raced = shadow.raced;
    int32_t known = run.current->view.now[other_thread];
    int32_t read_at = raced->conflicts[ATOMIC_WRITE][other_thread];
    if (read_at <= known || raced->conflicts[PLAIN_READ][other_thread] > known)
        return 0;
    unsigned kind = run.threads[other_thread].call_kind, count = ended[other_thread].count;
    for (unsigned back = 1; back <= count && back <= REMEMBERED_CALLS; back++)
        if (ended[other_thread].calls[(count - back) % REMEMBERED_CALLS].time >= read_at)
            kind = ended[other_thread].calls[(count - back) % REMEMBERED_CALLS].kind;
    return 1U << kind;
}

bool memory_may_replay(unsigned thread, unsigned variant) {
    explored_thread *asked = &run.threads[thread];
    const atomic_op *op = asked->next;
    asked->where = memory_refresh(asked->where, op);
    if (variant == VARIANT_SPURIOUS)
        return promise_may_be_made(op) || (op->weak && memory_cas_matches(asked->where, op));
    return memory_options(&asked->view, asked->where, op) >> variant & 1;
}

static uint64_t highest_unit(uint64_t bound) {
    uint64_t unit = 1;
    while (unit * BASE < bound)
        unit *= BASE;
    return unit;
}

unsigned choice_spell(unsigned thread, uint64_t bound, uint64_t chosen, decision *out) {
    unsigned count = 0;
    for (uint64_t unit = highest_unit(bound); unit; unit /= BASE)
        out[count++] = (decision){(uint8_t)thread, (uint8_t)(chosen / unit % BASE)};
    return count;
}

wide choice_made(const atomic_op *op, unsigned variant) {
    uint64_t bound = (uint64_t)op->operand, unit = highest_unit(bound), chosen = 0;
    if (variant < BASE)
        return bound > BASE ? variant * bound / BASE : variant;
    for (uintptr_t place = 1; unit; unit /= BASE, place++) {
        uint64_t digits = (bound - chosen + unit - 1) / unit;
        /* The address only keeps the digits from looking like the turns of a loop. */
        atomic_op digit = {.operand = digits < BASE ? digits : BASE,
                           .address = (void *)place,
                           .pc = op->pc,
                           .kind = OP_CHOOSE};
        chosen += unit * (uint64_t)active_engine->step(&digit);
    }
    return chosen;
}
