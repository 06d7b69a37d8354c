/* A step is an update, a send or a receive, and its replica is read after it. With a --program,
 * only sends and receives count as steps. Keys and values are used in order of first appearance. */
#include "base/clock.h"
#include "check/replicated/conditions.h"
#include "refine/replicated/sources.h"

enum { DEEPEST = 20, VISITS_PER_CLOCK_READING = 64 };

/* Timestamps lie below this, so that a new one fits between any two. */
#define TIMESTAMP_SPAN ((gb_value)2 << DEEPEST)

typedef struct {
    unsigned steps_left;
    unsigned last_replica;
    bool just_sent;
    gb_value highest; /* key or value so far */
    client_position client;
} branch;

static bool extend(simulation *shared, branch from);

/* Replicas share nothing, so neighbouring steps of two replicas commute unless one receives what
 * the other sent, and only the order with the lower replica first is run. A condition of shared
 * memory can tell the two orders apart. */
static bool is_canonical(const simulation *shared, const branch *from, unsigned replica,
                         bool receives_newest) {
    return replica >= from->last_replica || (from->just_sent && receives_newest) ||
           !replicated_condition_of(&shared->job->claimed);
}

/* These return whether to go on. */
static bool try_step(simulation *shared, branch from, unsigned replica, replica_action action,
                     gb_value first, gb_value second) {
    schedule *plan = &shared->plan;
    schedule_mark before = plan->so_far;
    if (!is_canonical(shared, &from, replica,
                      action == ACTION_RECEIVE && first == before.messages) ||
        !schedule_add(plan, replica, action, first, second))
        return true;
    if (!shared->job->client)
        schedule_add_reads(plan, replica);
    from.steps_left--;
    from.last_replica = replica;
    from.just_sent = action == ACTION_SEND;
    if (action_updates(action) && first > from.highest)
        from.highest = first;
    if (!extend(shared, from))
        return false;
    plan->so_far = before;
    return true;
}

static bool try_client_call(simulation *shared, branch from, unsigned replica) {
    schedule_mark before = shared->plan.so_far;
    if (!is_canonical(shared, &from, replica, false) ||
        !add_client_call(shared, &from.client, replica))
        return true;
    from.last_replica = replica;
    from.just_sent = false;
    if (!extend(shared, from))
        return false;
    shared->plan.so_far = before;
    return true;
}

static gb_value next_timestamp(const schedule *plan, gb_value above) {
    gb_value next = TIMESTAMP_SPAN;
    for (const step *made = plan->steps; made < plan->steps + plan->so_far.steps; made++)
        if (made->second > above && made->second < next)
            next = made->second;
    return next;
}

static bool try_updates(simulation *shared, branch from, unsigned replica) {
    bool going = true;
    switch (shared->plan.kind) {
    case REPLICATED_COUNTER:
        return try_step(shared, from, replica, ACTION_UPDATE, 0, 0);
    case REPLICATED_REGISTER:
        for (gb_value below = 0, above; going && below < TIMESTAMP_SPAN; below = above) {
            above = next_timestamp(&shared->plan, below);
            going = try_step(shared, from, replica, ACTION_UPDATE, from.highest + 1,
                             (below + above) / 2);
        }
        return going;
    case REPLICATED_MULTI_VALUE:
        for (gb_value value = from.highest + 1; going && value > 0; value--)
            going = try_step(shared, from, replica, ACTION_UPDATE, value, 0);
        return going;
    default:
        for (gb_value key = 1; going && key <= from.highest + 1 && key <= EXPLORED_KEYS; key++)
            going = try_step(shared, from, replica, ACTION_UPDATE, key, 0) &&
                    try_step(shared, from, replica, ACTION_REMOVE, key, 0);
        return going;
    }
}

static bool try_replica(simulation *shared, branch from, unsigned replica) {
    if (!(shared->job->client ? try_client_call : try_updates)(shared, from, replica))
        return false;
    if (!from.steps_left)
        return true;
    for (unsigned message = 1; message <= shared->plan.so_far.messages; message++)
        if (!try_step(shared, from, replica, ACTION_RECEIVE, message, 0))
            return false;
    return try_step(shared, from, replica, ACTION_SEND, 0, 0);
}

static bool extend(simulation *shared, branch from) {
    static unsigned visits;
    if (++visits % VISITS_PER_CLOCK_READING == 0 && now_seconds() > shared->deadline) {
        shared->cut_short = true;
        return false;
    }
    if (!from.steps_left && !from.client.left) {
        end_schedule(shared);
        return simulation_execute(shared);
    }
    for (unsigned replica = 0; replica < shared->plan.replicas; replica++)
        if (!try_replica(shared, from, replica))
            return false;
    return true;
}

void enumerate_schedules(simulation *shared) {
    uint64_t earlier_schedules = 1;
    for (unsigned depth = 0; depth <= DEEPEST; depth++) {
        double started = now_seconds();
        uint64_t schedules = shared->passed;
        branch root = {.steps_left = depth, .client = begin_schedule(shared, EXPLORED_REPLICAS)};
        if (!extend(shared, root))
            return;
        shared->lengths_done = depth + 1;
        schedules = shared->passed - schedules;
        /* The growth itself grows, hence the margin. */
        double now = now_seconds(), growth = 1.5 * (double)schedules / (double)earlier_schedules;
        if (now + (now - started) * growth > shared->deadline)
            return;
        earlier_schedules = schedules ? schedules : 1;
    }
}
