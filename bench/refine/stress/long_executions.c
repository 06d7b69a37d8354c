/* Ever longer executions of random calls, kept within the contract by refine/stress/stock.h. */
#include <math.h>
#include <sched.h>
#include <string.h>

#include "base/clock.h"
#include "base/large.h"
#include "base/memory.h"
#include "refine/draw.h"
#include "refine/finding.h"
#include "refine/methods.h"
#include "refine/stress/stock.h"
#include "refine/stress/stress.h"

enum { SHORTEST_EXECUTION = 1000, LONGEST_EXECUTION = 4096000, GROWTH = 4, MOST_HELD_EACH = 1024 };
enum { CALLS_BETWEEN_LOOKS = 16, LAST_CALLS_SHOWN = 3 };
enum { LONGEST_USER_DEFINED_EXECUTION = 64000, LONGEST_REPLAYED_EXECUTION = 2000 };
enum { FRUITLESS_ONE_IN = 8, AGAINST_THE_TIDE_ONE_IN = 2 };
enum { QUOTAS = 4, QUOTA_BITS_APART = 3 };
enum { MEMORY_PARTS = 8 }; /* the calls get one, which leaves room for the checker */
static const double LEAST_CHECK_SECONDS = 0.1;

/* One lane for each thread, and one for the calls that drain or read the object afterwards. */
enum { DRAIN = MAX_PROGRAM_THREADS, LANES, MOST_DRAIN_CALLS = LANES * MOST_HELD_EACH };

typedef struct {
    _Alignas(GB_CACHE_LINE) call *calls;
    size_t count;
} lane;

/* In shared memory. */
typedef struct {
    vital_signs signs;
    lane lanes[LANES];
    const refine_job *job;
    const crew_places *places;
    uint64_t seed;
    double deadline;
    gb_config config;
    size_t calls_each;
    int64_t quota;
    group_owners owners;
    bool only_moves_values; /* it leaves out a user's other updates, such as a close */
    stock held;
    atomic_bool one_is_done;
    bool had_threads, created;
    call calls[];
} long_execution;

static gb_value record(worker *self, lane *own, const operation *made) {
    call *entry = &own->calls[own->count++];
    worker_call(self, made, entry, NULL, NULL);
    return entry->result;
}

static bool try_call(worker *self, long_execution *played, const operation *made,
                     bool may_be_fruitless) {
    if (!stock_reserve(&played->held, made, may_be_fruitless))
        return false;
    stock_settle(&played->held, made, record(self, &played->lanes[self->thread], made));
    return true;
}

/* Makes the call or, if it is against the tide or the contract, maybe its opposite. */
static bool make_call(worker *self, long_execution *played, call_source *source,
                      const operation *made) {
    const object *target = source->target;
    int growth = stock_growth(&played->held, made);
    bool goes_ahead = !stock_is_against_tide(&played->held, growth) ||
                      rng_below(&self->random, AGAINST_THE_TIDE_ONE_IN) == 0;
    if (goes_ahead && try_call(self, played, made, rng_below(&self->random, FRUITLESS_ONE_IN) == 0))
        return true;
    int opposite = target_method_that(target, growth > 0 ? EFFECT_TAKES : EFFECT_ADDS);
    if (opposite < 0 || !source->weights[opposite])
        return !goes_ahead;
    operation instead = draw_call_of(source, (unsigned)opposite);
    return try_call(self, played, &instead, false) || !goes_ahead;
}

/* Only adds and takes have a count that says when they would wait. */
static bool is_left_out(const long_execution *played, unsigned method_index) {
    const object *target = played->job->target;
    const method *described = &target->type->methods[method_index];
    operation made = operation_of(target->type, method_index, 1, 1);
    if (described->optional || target->type->allows || stock_growth(&played->held, &made))
        return described->optional;
    return object_method_may_block(target, method_index) ||
           (played->only_moves_values && described->effect == EFFECT_UPDATES);
}

static void make_calls(worker *self, long_execution *played) {
    const lane *own = &played->lanes[self->thread];
    call_source source =
        call_source_for(played->job->target, &self->random, (uint32_t)played->config.key_range);
    source.stride = played->config.threads;
    source.offset = self->thread;
    call_source_shuffle_widely(&source, (uint32_t)played->calls_each);
    call_source_confine(&source, &played->owners, self->thread);
    for (unsigned i = 0; i < MAX_METHODS; i++)
        source.weights[i] *= source.weights[i] && !is_left_out(played, i);
    for (size_t phrases = 1; own->count + LONGEST_PHRASE <= played->calls_each; phrases++) {
        operation phrase[LONGEST_PHRASE];
        unsigned length = draw_phrase(&source, phrase);
        for (unsigned i = 0; i < length; i++) {
            if (make_call(self, played, &source, &phrase[i]))
                continue;
            /* It is another thread's move, if there still is one. */
            if (atomic_load(&played->one_is_done))
                return;
            vital_signs_beat(&played->signs, self->thread);
            sched_yield();
        }
        if (!length || (phrases % CALLS_BETWEEN_LOOKS == 0 && now_seconds() > played->deadline))
            return;
    }
}

static void drain(worker *self, long_execution *played, unsigned observer) {
    const object *target = played->job->target;
    operation made = operation_of(target->type, observer, 1, 1);
    bool may_wait = object_method_may_block(target, observer);
    int64_t calls = may_wait ? 0 : (int64_t)played->config.key_range;
    if (stock_growth(&played->held, &made) < 0)
        calls = atomic_load(&played->held.least) + !may_wait;
    for (int64_t i = 1; i <= calls && i <= MOST_DRAIN_CALLS; i++) {
        made = operation_of(target->type, observer, (gb_value)i, 1);
        record(self, &played->lanes[DRAIN], &made);
    }
}

static void work(worker *self, void *context) {
    long_execution *played = context;
    const object *target = played->job->target;
    make_calls(self, played);
    atomic_store(&played->one_is_done, true);
    int observer = target->type->allows ? -1 : target_observer(target);
    int group = observer < 0 ? -1 : object_caller_group(target, (unsigned)observer);
    bool drains = observer >= 0 && self->thread == (group < 0 ? 0 : played->owners.of_group[group]);
    if (!drains)
        worker_stop(self);
    worker_end_turn(self);
    if (drains) {
        worker_await_turn(self, played->config.threads);
        drain(self, played, (unsigned)observer);
    }
}

static void run_threads(void *context) {
    long_execution *played = context;
    crew *team = crew_create(played->job->target, played->places, played->seed, &played->signs);
    played->had_threads = team != NULL;
    if (!team)
        return;
    played->created = crew_open(team, &played->config) != NULL;
    if (played->created) {
        crew_run(team, work, played);
        crew_close(team);
    }
    crew_destroy(team);
}

static size_t bytes_for(size_t calls) {
    return sizeof(long_execution) + (calls + MOST_DRAIN_CALLS) * sizeof(call);
}

static bool has_method_that_piles_up(const object *target) {
    for (unsigned i = 0; i < MAX_METHODS; i++)
        if (target->type->methods[i].piles_up)
            return true;
    return false;
}

static gb_config config_for(const object *target, unsigned threads, size_t quota, size_t calls) {
    bool keyed = target_takes_argument(target, ARGUMENT_KEY);
    gb_config config = {.threads = threads,
                        .capacity = quota * (keyed ? 1 : threads) + threads,
                        .key_range = keyed ? quota : 1};
    if (!target->type->user_defined || target->options.bound)
        return config;
    if ((!keyed || has_method_that_piles_up(target)) &&
        target_method_that(target, EFFECT_ADDS) >= 0)
        config.capacity +=
            target_method_that(target, EFFECT_TAKES) < 0 ? calls : MAX_ARGUMENTS * quota;
    /* So that it is its own size, and not the capacity, that stops the adds. */
    if (config.capacity <
            target->reference->bound + config.key_range + (size_t)threads * MAX_ARGUMENTS &&
        target->reference->bound)
        config.capacity =
            target->reference->bound + config.key_range + (size_t)threads * MAX_ARGUMENTS;
    return config;
}

static long_execution *plan_execution(const refine_job *job, const crew_places *places,
                                      size_t calls, int64_t most_quota, rng *random) {
    const object *target = job->target;
    long_execution *played = allocate_shared(bytes_for(calls));
    unsigned threads = target_most_threads(target, crew_draw_size(places, random));
    played->job = job;
    played->places = places;
    played->seed = rng_next(random);
    played->calls_each = calls / threads;
    played->quota = MOST_HELD_EACH >> QUOTA_BITS_APART * rng_below(random, QUOTAS);
    if (played->quota > most_quota)
        played->quota = most_quota;
    played->config = config_for(target, threads, (size_t)played->quota, calls);
    played->owners = draw_group_owners(target, random, threads);
    played->only_moves_values = target_method_that(target, EFFECT_TAKES) >= 0 &&
                                (target->reference->blocking_methods ||
                                 !target->type->user_defined || rng_below(random, 2));
    stock_begin(&played->held, target, &played->config);
    for (unsigned i = 0; i < LANES; i++)
        played->lanes[i].calls = played->calls + (i < threads ? i * played->calls_each : calls);
    return played;
}

/* Moves the lanes' calls together. */
static history gather(long_execution *played) {
    size_t count = 0;
    for (const lane *own = played->lanes; own < played->lanes + LANES; own++) {
        /* A thread may have been killed before it filled in its last entry. */
        size_t made = own->count - (own->count && !own->calls[own->count - 1].start);
        memmove(played->calls + count, own->calls, made * sizeof(call));
        count += made;
    }
    return history_of(played->job->target, played->config, played->calls, count);
}

/* Keeps the last few calls of each lane. */
static void keep_last_calls(history *recorded) {
    size_t kept = 0;
    for (size_t i = 0; i < recorded->count; i++)
        if (i + LAST_CALLS_SHOWN >= recorded->count ||
            recorded->calls[i + LAST_CALLS_SHOWN].thread != recorded->calls[i].thread)
            recorded->calls[kept++] = recorded->calls[i];
    recorded->count = kept;
}

static verdict judge(long_execution *played, double deadline, stress_coverage *coverage,
                     refine_result *result) {
    history recorded = gather(played);
    /* With no monitor an execution may never be decided, and then a smaller one needs its turn. */
    double share = recorded.type->user_defined ? 0.25 : 1;
    check_limits limits = {.seconds =
                               fmax(share * (deadline - now_seconds()), LEAST_CHECK_SECONDS)};
    check_report report = {0};
    verdict found = check_history(&recorded, &played->job->claimed, &limits, &report);
    if (found == VERDICT_VIOLATED)
        report_history(played->job, &recorded, NULL, &report, result);
    check_report_free(&report);
    coverage->unchecked += found == VERDICT_INCONCLUSIVE;
    if (found == VERDICT_HOLDS) {
        coverage->long_executions++;
        coverage->long_calls += recorded.count;
        coverage->longest = recorded.count > coverage->longest ? recorded.count : coverage->longest;
    }
    return found;
}

static verdict run_and_judge(long_execution *played, double deadline, stress_coverage *coverage,
                             refine_result *result) {
    played->deadline = (now_seconds() + deadline) / 2; /* the check needs time too */
    process_end end = watch_child(run_threads, played, &played->signs, false);
    if (end.how == PROCESS_FINISHED && !played->had_threads)
        end = NO_THREADS;
    if (end.how != PROCESS_FINISHED) {
        history recorded = gather(played);
        if (hang_is_the_clients(played->job, end, &recorded))
            return VERDICT_INCONCLUSIVE;
        keep_last_calls(&recorded);
        report_unfinished(played->job, end, &recorded, NULL, result);
        return result->found;
    }
    coverage->not_created += !played->created;
    return played->created ? judge(played, deadline, coverage, result) : VERDICT_INCONCLUSIVE;
}

bool stress_long_executions(const refine_job *job, const crew_places *places, double deadline,
                            stress_coverage *coverage, refine_result *result) {
    rng random = rng_seeded(job->seed, MAX_GENERATED_THREADS + 1);
    size_t calls = SHORTEST_EXECUTION, most = memory_ceiling() / MEMORY_PARTS / sizeof(call);
    size_t longest = job->target->reference->states_stay_apart ? LONGEST_REPLAYED_EXECUTION
                     : job->target->type->user_defined         ? LONGEST_USER_DEFINED_EXECUTION
                                                               : LONGEST_EXECUTION;
    most = most < longest ? most : longest;
    int64_t most_quota = MOST_HELD_EACH;
    while (!result->summary && calls >= SHORTEST_EXECUTION && now_seconds() < deadline) {
        long_execution *played = plan_execution(job, places, calls, most_quota, &random);
        verdict found = run_and_judge(played, deadline, coverage, result);
        /* A small object may still take an execution that holds fewer values, and a search may
         * decide one. */
        if (found == VERDICT_INCONCLUSIVE &&
            (!played->created || job->target->type->user_defined) &&
            played->quota >> QUOTA_BITS_APART)
            most_quota = played->quota >> QUOTA_BITS_APART;
        else if (found == VERDICT_INCONCLUSIVE)
            most = calls / GROWTH;
        free_shared(played, bytes_for(calls));
        calls = calls * GROWTH < most ? calls * GROWTH : most;
    }
    return !result->summary;
}
