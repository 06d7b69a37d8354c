#include "explore/execution/wait_loop.h"

static bool same_step(const logged_step *left, const logged_step *right) {
    return left->site == right->site && left->before == right->before &&
           left->trail == right->trail && left->wrote == right->wrote;
}

void log_end_looping_step(step_log *log) {
    logged_step *last = log->last;
    if (!last->changed)
        return;
    for (unsigned back = 2; back <= log->count && back <= LONGEST_TURN + 1; back++)
        if (same_step(log_back(log, back), last))
            return;
    last->changes = ++last->where->changes;
}

/* A turn that changes memory, such as lock, look, unlock, is paused only just after it lets go. */
static bool last_two_turns_match(step_log *log, unsigned period) {
    if (log->count < 2 * period)
        return false;
    bool changes_memory = false;
    for (unsigned back = 1; back <= period; back++) {
        if (!same_step(log_back(log, back), log_back(log, back + period)))
            return false;
        changes_memory |= log_back(log, back)->changed;
    }
    return !changes_memory || (log_back(log, 1)->changed && log_back(log, 1)->lets_go);
}

void log_find_repeats(step_log *log, uint64_t site) {
    if (log->looping)
        log_end_looping_step(log);
    log->period = 0;
    log->looping = false;
    unsigned repeats = 0;
    for (unsigned back = 1; back <= log->count && back <= LOGGED_STEPS; back++) {
        if (log_back(log, back)->site != site)
            continue;
        log->looping = ++repeats >= 2;
        if (!log->period && back <= LONGEST_TURN && last_two_turns_match(log, back))
            log->period = back;
        if (log->looping && (log->period || back >= LONGEST_TURN))
            return;
    }
}

static bool touched_earlier_in_turn(step_log *log, unsigned back) {
    for (unsigned earlier = back + 1; earlier <= log->period; earlier++)
        if (log_back(log, earlier)->where == log_back(log, back)->where)
            return true;
    return false;
}

bool log_would_repeat(step_log *log) {
    for (unsigned back = 1; back <= log->period; back++) {
        const logged_step *step = log_back(log, back);
        if (!step->where)
            continue;
        if (step->where->changes != step->changes)
            return false;
        if (memory_read(step->where->address, step->where->size) != step->before &&
            !touched_earlier_in_turn(log, back))
            return false;
    }
    return true;
}

bool log_turn_has_site(step_log *log, unsigned period, uint64_t site) {
    for (unsigned back = 1; back <= period; back++)
        if (log_back(log, back)->site == site)
            return true;
    return false;
}
