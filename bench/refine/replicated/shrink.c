#include "refine/replicated/shrink.h"

#include "base/clock.h"
#include "base/reduce.h"

static const double SHRINK_SECONDS = 20;
enum { TRIES_ON_THREADS = 100 };

static void run_again(simulation *shared) {
    unsigned tries = shared->on_threads ? TRIES_ON_THREADS : 1;
    while (simulation_execute(shared) && --tries > 0 && now_seconds() < shared->deadline)
        continue;
}

/* Adopts the candidate if it fails in the same way. */
static bool adopt(simulation *shared, simulation *candidate) {
    simulation_supervise(candidate, run_again, true);
    if (candidate->found != shared->found || candidate->end.how != shared->end.how ||
        candidate->broke_invariant != shared->broke_invariant)
        return false;
    shared->plan = candidate->plan;
    shared->end = candidate->end;
    shared->cause = candidate->cause;
    return true;
}

typedef struct {
    simulation *shared, *candidate;
} shrinker;

static size_t count_steps(const void *context) {
    return ((const shrinker *)context)->shared->plan.so_far.steps;
}

static bool has_time(const void *context) {
    return now_seconds() < ((const shrinker *)context)->candidate->deadline;
}

/* From the last, since a send takes its receives with it. */
static bool drop_steps(void *context, size_t first, size_t end) {
    static schedule longer;
    shrinker *work = context;
    work->candidate->plan = work->shared->plan;
    while (end-- > first) {
        longer = work->candidate->plan;
        if (!schedule_without(&longer, (unsigned)end, &work->candidate->plan))
            return false;
    }
    return adopt(work->shared, work->candidate);
}

void simulation_shrink(simulation *shared) {
    if (shared->end.how == PROCESS_HUNG)
        return; /* every try would wait as long again */
    simulation *candidate = simulation_create(shared->job, false);
    candidate->deadline = now_seconds() + SHRINK_SECONDS;
    candidate->plan = shared->plan;
    if (shared->on_threads)
        shared->on_threads = candidate->on_threads = !adopt(shared, candidate);
    reduce_sequence(&(reducible){.length = count_steps,
                                 .drop = drop_steps,
                                 .may_go_on = has_time,
                                 .context = &(shrinker){shared, candidate}});
    schedule_renumber(&shared->plan, &candidate->plan);
    adopt(shared, candidate);
    simulation_free(candidate);
}
