/* An execution with a stopped thread is wanted for three things: a race in the turn that failed,
 * the rehearsal of that turn, and to see whether all threads are stuck. */
#include "explore/searches/graphs/stopped.h"

#include "explore/searches/graphs/path.h"

unsigned stopped_threads;

static unsigned stopped_at[MAX_EXPLORED_THREADS]; /* the level */

void stopped_add(unsigned thread, unsigned depth) {
    stopped_threads |= 1U << thread;
    stopped_at[thread] = depth;
}

/* With the others frozen where they were, a nonblocking call must not turn for ever. */
static bool may_break_progress(unsigned thread) {
    level *at = &path.levels[stopped_at[thread]];
    if (!execution.threads[thread].nonblocking || at->makes_progress)
        return false;
    event_set past = {{0}};
    graph_add_past(&execution.memory, &past, execution.memory.graph.last[thread]);
    at->makes_progress = !retry_may_spin(thread, &past);
    return !at->makes_progress;
}

static graph_end judge_waiting(void) {
    bool can_time_out = false;
    for (unsigned rest = execution.scheduler.alive & ~stopped_threads; rest; rest &= rest - 1) {
        const atomic_op *op = execution.threads[__builtin_ctz(rest)].next;
        if (op_is_ready(op))
            return GRAPH_PARTIAL;
        can_time_out |= op->timed;
    }
    for (unsigned rest = stopped_threads; rest; rest &= rest - 1)
        if (!retry_may_spin((unsigned)__builtin_ctz(rest), NULL))
            return GRAPH_PARTIAL;
    return can_time_out ? GRAPH_BEYOND : GRAPH_STUCK;
}

static graph_end judge_early_end(level *at, rehearsal_settings settings) {
    if (retry_changed_nothing(at->thread, settings))
        return may_break_progress(at->thread) ? GRAPH_BEYOND : GRAPH_PARTIAL;
    at->untried |= 1U << RETRY_STOPS_THREAD;
    return GRAPH_PARTIAL;
}

graph_end stopped_judge(rehearsal_settings settings) {
    level *last = &path.levels[path.count - (path.count > 0)];
    if (stopped_threads && last->is_retry && last->taken == RETRY_ENDS_EXECUTION)
        return judge_early_end(last, settings);
    for (unsigned rest = stopped_threads; rest; rest &= rest - 1) {
        unsigned thread = (unsigned)__builtin_ctz(rest);
        if (!retry_is_needless(thread, settings)) {
            path.levels[stopped_at[thread]].wants_last = true;
            return GRAPH_PARTIAL;
        }
        if (may_break_progress(thread))
            return GRAPH_BEYOND;
    }
    return judge_waiting();
}
