#include "base/clock.h"
#include "check/replicated/conditions.h"
#include "refine/replicated/sources.h"

enum {
    FEWEST_STEPS = 4,
    MOST_STEPS = 120,
    MOST_SENDS = MAX_MESSAGES - 2 * MAX_REPLICAS, /* leaves room for two exchanges */
    MOST_KEYS = 3,
    MOST_SEARCHED_UPDATES = 6, /* keeps the search for a visibility relation short */
    SCHEDULES_PER_WIDE = 8,
};

typedef struct {
    rng random;
    unsigned keys, updates, most_updates;
    bool repeats_values, reads_eagerly;
    bool wide; /* a register's values and timestamps need more than 32 bits */
} sampler;

/* Unique by its remainder. A skewed clock is up to eight ticks fast. */
static gb_value draw_timestamp(const schedule *plan, sampler *draw, unsigned replica) {
    gb_value ticks = plan->rules.lamport ? plan->so_far.clocks[replica] / MOST_STEPS
                                         : draw->updates + rng_below(&draw->random, 8);
    gb_value first_tick = draw->wide ? UINT32_MAX / MOST_STEPS - 2 : 0;
    if (ticks < first_tick)
        ticks += first_tick;
    return (ticks + 1) * MOST_STEPS + draw->updates;
}

static void add_update(schedule *plan, sampler *draw, unsigned replica) {
    rng *random = &draw->random;
    gb_value value = draw->repeats_values ? 1 + rng_below(random, 2) : draw->updates + 1;
    if (draw->wide && plan->kind == REPLICATED_REGISTER)
        value = GB_MAX_VALUE + 1 - value;
    if (plan->kind == REPLICATED_SET) {
        replica_action action = rng_below(random, 2) ? ACTION_UPDATE : ACTION_REMOVE;
        schedule_add(plan, replica, action, 1 + rng_below(random, draw->keys), 0);
    } else {
        schedule_add(plan, replica, ACTION_UPDATE, plan->kind == REPLICATED_COUNTER ? 0 : value,
                     plan->kind == REPLICATED_REGISTER ? draw_timestamp(plan, draw, replica) : 0);
    }
    draw->updates++;
}

/* Half are recent, which builds long chains; the rest are of any age. */
static void add_receive(schedule *plan, rng *random, unsigned replica) {
    unsigned sent = plan->so_far.messages;
    for (unsigned tries = 0; tries < sent; tries++) {
        unsigned age = rng_below(random, sent > 3 && rng_below(random, 2) ? 3 : sent);
        if (schedule_add(plan, replica, ACTION_RECEIVE, sent - age, 0))
            return;
    }
}

static void add_step(simulation *shared, sampler *draw, client_position *position) {
    schedule *plan = &shared->plan;
    unsigned replica = rng_below(&draw->random, plan->replicas),
             what = rng_below(&draw->random, 10);
    if (what < 2) {
        if (plan->so_far.messages < MOST_SENDS)
            schedule_add(plan, replica, ACTION_SEND, 0, 0);
    } else if (what < 6) {
        add_receive(plan, &draw->random, replica);
    } else if (shared->job->client) {
        add_client_call(shared, position, replica);
    } else if (what < 9 && draw->updates < draw->most_updates) {
        add_update(plan, draw, replica);
    } else if (!draw->reads_eagerly) {
        gb_value key = plan->kind == REPLICATED_SET ? rng_below(&draw->random, draw->keys + 1) : 0;
        schedule_add(plan, replica, key ? ACTION_CONTAINS : ACTION_READ, key, 0);
    }
    if (draw->reads_eagerly && !shared->job->client)
        schedule_add_reads(plan, replica);
}

static void draw_schedule(simulation *shared, uint64_t number) {
    const replicated_condition *asked = replicated_condition_of(&shared->job->claimed);
    sampler draw = {.random = rng_seeded(shared->job->seed, number)};
    draw.keys = 1 + rng_below(&draw.random, MOST_KEYS);
    draw.most_updates = asked && asked->guarantees ? MOST_SEARCHED_UPDATES : MOST_STEPS;
    draw.repeats_values = rng_below(&draw.random, 4) == 0;
    draw.reads_eagerly = rng_below(&draw.random, 2);
    draw.wide = number % SCHEDULES_PER_WIDE == SCHEDULES_PER_WIDE - 1;
    uint64_t longest = FEWEST_STEPS + number / (shared->on_threads ? 1 : 4);
    unsigned steps =
        1 + rng_below(&draw.random, longest < MOST_STEPS ? (uint32_t)longest : MOST_STEPS);
    client_position position =
        begin_schedule(shared, 2 + rng_below(&draw.random, MAX_REPLICAS - 1));
    for (unsigned i = 0; i < MOST_STEPS && (shared->job->client ? position.left : i < steps); i++)
        add_step(shared, &draw, &position);
    while (position.left)
        add_client_call(shared, &position, rng_below(&draw.random, shared->plan.replicas));
    end_schedule(shared);
}

void sample_schedules(simulation *shared) {
    do
        draw_schedule(shared, shared->passed);
    while (simulation_execute(shared) && now_seconds() < shared->deadline);
}
