#include "explore/stand_ins/waiting.h"

#include "base/audit.h"
#include "explore/stand_ins/library_steps.h"

/* A thread that keeps timing out while nothing else moves has nothing new to offer the search. */
enum { MOST_SEARCHED_EXPIRIES = 2 };

enum { TIME_OUT_ONCE, TIME_OUT_FROM_NOW_ON, WAKE_SPURIOUSLY };

static unsigned choose(unsigned bound, const void *pc) {
    return (unsigned)take_step(&(atomic_op){.operand = bound, .pc = pc, .kind = OP_CHOOSE});
}

/* A weak compare-and-swap that changes nothing is how a spurious event is offered. */
static bool has_spurious_event(const wait_site *site) {
    atomic_op op = {.address = site->zero_word,
                    .pc = site->pc,
                    .label = site->label,
                    .kind = OP_CAS,
                    .size = 4,
                    .weak = true};
    take_step(&op);
    return !op.wrote;
}

wait_course wait_choose_course(const wait_site *site) {
    if (services_keep_waits_simple() || !site->is_timed) {
        if (site->may_wake_spuriously && has_spurious_event(site))
            return WAIT_WAKES_SPURIOUSLY;
        return site->is_timed ? WAIT_TIMES_OUT_AT_ONCE : WAIT_SLEEPS;
    }
    thread_waits *mine = services_waits(running_thread);
    mine->expired_at = NULL;
    if (mine->is_impatient)
        return WAIT_TIMES_OUT_AT_ONCE;
    if (mine->expiries >= MOST_SEARCHED_EXPIRIES || !has_spurious_event(site))
        return WAIT_SLEEPS;
    /* A call has only one spurious event, and some faults need many time-outs in a row. */
    unsigned chosen = choose(WAKE_SPURIOUSLY + site->may_wake_spuriously, site->pc);
    mine->is_impatient = chosen == TIME_OUT_FROM_NOW_ON;
    return chosen == WAKE_SPURIOUSLY ? WAIT_WAKES_SPURIOUSLY : WAIT_TIMES_OUT_AT_ONCE;
}

bool wait_sleep(const wait_site *site, void *word, bool (*ready)(uint64_t, uint64_t),
                uint32_t expected) {
    atomic_op op = library_wait_op(site->label, site->pc, word, ready, expected, 0);
    op.timed = site->is_timed;
    bool was_woken = ready((uint64_t)take_step(&op), expected);
    if (site->is_timed || services_in_use()) {
        thread_waits *mine = services_waits(running_thread);
        mine->expired_at = was_woken ? NULL : site->pc;
        mine->expiries = was_woken ? 0 : mine->expiries + 1;
    }
    return was_woken;
}

uint32_t wait_own_bit(void) {
    assert(running_thread < SLEEPER_BITS);
    return 1U << running_thread;
}

static bool lacks_bit(uint64_t word, uint64_t bit) {
    return !(word & bit);
}

bool wait_as_sleeper(const wait_site *site, uint32_t *sleepers) {
    uint32_t bit = wait_own_bit();
    return wait_sleep(site, sleepers, lacks_bit, bit) ||
           lacks_bit(library_step("time-out", site->pc, OP_AND, sleepers, ~bit, __ATOMIC_RELAXED),
                     bit);
}

uint32_t wait_choose_woken(uint32_t candidates, uint32_t most, const void *pc) {
    if ((uint32_t)__builtin_popcount(candidates) <= most)
        return candidates;
    uint32_t woken = 0;
    for (; most; most--) {
        uint32_t rest = candidates & ~woken;
        for (unsigned skipped = choose((unsigned)__builtin_popcount(rest), pc); skipped; skipped--)
            rest &= rest - 1;
        woken |= rest & -rest;
    }
    return woken;
}
