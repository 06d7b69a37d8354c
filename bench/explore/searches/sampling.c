#include "explore/searches/sampling.h"

/* A linear congruential generator, a step ahead so that no branch waits for it. The low 24 bits are
 * too regular to use. */
static inline uint64_t next_draw(random_schedule *schedule) {
    uint64_t draw = schedule->draw;
    schedule->draw = draw * 0xd1342543de82ef95U + 1;
    return draw;
}

static inline unsigned below(uint64_t draw, unsigned bound) {
    return (unsigned)((draw >> 32) * bound >> 32);
}

/* 0 if there is none. Taking the first from a random place on favours some, but needs no loop. */
static inline unsigned random_bit(uint64_t draw, uint32_t bits) {
    unsigned width = 32 - (unsigned)__builtin_clz((bits & ~(1U << VARIANT_SPURIOUS)) | 1);
    unsigned start = below(draw, width + (bits >> VARIANT_SPURIOUS));
    return (start + (unsigned)__builtin_ctz(bits >> start | 1U << 31)) & -(unsigned)(bits != 0);
}

__attribute__((noinline)) static strategy_answer draw_variant(random_schedule *schedule,
                                                              bool deviates, decision *made) {
    uint32_t variants = execution_variants(made->thread);
    if (!variants)
        made->variant = VARIANT_RUN_LOOP;
    else if (!execution_variants_deviate(made->thread))
        made->variant = (uint8_t)random_bit(next_draw(schedule), variants);
    else if (deviates)
        made->variant = (uint8_t)random_bit(next_draw(schedule), variants & ~1U);
    return STRATEGY_DECIDED;
}

static inline strategy_answer step_with(random_schedule *schedule, unsigned thread,
                                        unsigned unusual, uint64_t draw, decision *made) {
    bool deviates = !(draw >> 24 & (schedule->deviation_odds - 1));
    *made = (decision){(uint8_t)thread, 0};
    return deviates | (unusual >> thread & 1) ? draw_variant(schedule, deviates, made)
                                              : STRATEGY_DECIDED;
}

/* By set of threads: how many there are, and which. */
static uint8_t members[1 << MAX_EXPLORED_THREADS][1 + MAX_EXPLORED_THREADS];

__attribute__((constructor)) static void list_members(void) {
    for (unsigned set = 0; set < 1 << MAX_EXPLORED_THREADS; set++)
        for (unsigned rest = set; rest; rest &= rest - 1)
            members[set][++members[set][0]] = (uint8_t)__builtin_ctz(rest);
}

static strategy_answer decide_uniformly(strategy *self, unsigned candidates, unsigned unusual,
                                        decision *made) {
    random_schedule *schedule = (random_schedule *)self;
    if (!candidates)
        return STRATEGY_FINISH;
    uint64_t draw = next_draw(schedule);
    const uint8_t *set = members[candidates];
    return step_with(schedule, set[1 + below(draw, set[0])], unusual, draw, made);
}

static unsigned highest(const random_schedule *schedule, unsigned candidates) {
    unsigned best = (unsigned)__builtin_ctz(candidates);
    for (unsigned rest = candidates & (candidates - 1); rest; rest &= rest - 1)
        if (schedule->priorities[__builtin_ctz(rest)] > schedule->priorities[best])
            best = (unsigned)__builtin_ctz(rest);
    return best;
}

static strategy_answer decide_by_priority(strategy *self, unsigned candidates, unsigned unusual,
                                          decision *made) {
    random_schedule *schedule = (random_schedule *)self;
    if (!candidates)
        return STRATEGY_FINISH;
    unsigned best = highest(schedule, candidates);
    for (unsigned i = 0; i < schedule->change_count; i++) {
        if (schedule->change_steps[i] == schedule->steps) {
            schedule->priorities[best] = --schedule->lowest;
            best = highest(schedule, candidates);
        }
    }
    schedule->steps++;
    return step_with(schedule, best, unusual, next_draw(schedule), made);
}

strategy *uniform_schedule(random_schedule *schedule, rng random) {
    *schedule = (random_schedule){.base = {.decide = decide_uniformly, .sees_each_step = true},
                                  .draw = rng_next(&random),
                                  .deviation_odds = 4};
    return &schedule->base;
}

strategy *priority_schedule(random_schedule *schedule, rng random, unsigned expected_steps) {
    *schedule = (random_schedule){.base = {.decide = decide_by_priority, .sees_each_step = true},
                                  .draw = rng_next(&random)};
    schedule->deviation_odds = 2U << rng_below(&random, 6);
    schedule->change_count = 1 + rng_below(&random, MAX_PRIORITY_CHANGES);
    for (unsigned i = 0; i < schedule->change_count; i++)
        schedule->change_steps[i] = rng_below(&random, expected_steps + 1);
    for (unsigned thread = 0; thread < MAX_EXPLORED_THREADS; thread++)
        schedule->priorities[thread] = (int)rng_below(&random, INT32_MAX);
    return &schedule->base;
}

static strategy_answer decide_as_recorded(strategy *self, unsigned candidates, unsigned unusual,
                                          decision *made) {
    (void)candidates, (void)unusual;
    recorded_schedule *schedule = (recorded_schedule *)self;
    if (schedule->next == schedule->count)
        return STRATEGY_FINISH;
    *made = schedule->decisions[schedule->next++];
    return STRATEGY_DECIDED;
}

strategy *replayed_schedule(recorded_schedule *schedule, const decision *decisions,
                            unsigned count) {
    *schedule =
        (recorded_schedule){{.decide = decide_as_recorded, .replays = true}, decisions, count, 0};
    return &schedule->base;
}
