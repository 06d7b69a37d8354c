/* Thresholds. One thread repeats a pattern alone, to find the rounds that do something new: a
 * resize, a new segment, a scan, a wrap. Small clients then start from just before each of them. */
#include <math.h>
#include <stdatomic.h>

#include "base/memory.h"
#include "refine/callers.h"
#include "refine/explore/deep/deep.h"
#include "refine/explore/deep/survey.h"
#include "refine/pattern.h"

static const struct {
    uint32_t rounds;
    uint64_t most_work;
    unsigned first_sweep; /* the longer surveys wait for the shorter ones' clients */
} reaches[] = {{2100, 1 << 20, 0}, {132000, 1 << 24, 1}, {1040000, 1 << 26, 12}};

enum {
    REACHES = COUNT_OF(reaches),
    WORK_PER_ITEM = 1500000,
    WORK_AT_A_LATE_PATH = 8000000,
    MOST_SCHEDULES = 1000,
    MOST_CLIENTS = 8,
    WORK_OF_A_LONG_CALL = 200,
    FEWEST_PARKINGS = 4,
    MOST_PARKINGS = 32,
    MOST_TRIED_PER_THREAD = 6,
};

typedef struct threshold_store {
    struct {
        atomic_bool claimed, ready;
        survey found;
    } of[REACHES][MOST_PATTERNS + 1];
} threshold_store;

threshold_store *threshold_store_create(void) {
    return allocate_shared(sizeof(threshold_store));
}

void threshold_store_free(threshold_store *store) {
    free_shared(store, sizeof *store);
}

typedef struct {
    deep_search *search;
    const pattern *repeated;
    uint32_t rounds;
    program_sizes sizes;
} course;

static client_builder begin_client(const course *along) {
    client_builder built = builder_start(along->search->subject->native, along->sizes);
    builder_prepare_for(&built, along->repeated, along->rounds);
    return built;
}

/* Thread 1 makes its rounds first. */
static void survey_course(const course *along, uint32_t rounds_of_other, uint32_t rounds,
                          survey_plan plan, survey *out) {
    client_builder built = begin_client(along);
    built.caller = 1;
    builder_add_rounds(&built, PART_PREFIX, along->repeated, 0, rounds_of_other);
    built.caller = 0;
    plan.watched = built.client.count;
    builder_add_rounds(&built, PART_PREFIX, along->repeated, rounds_of_other, rounds);
    built.client.threads = 1;
    *out = (survey){0};
    if (rounds > plan.first_round + 1 && program_is_allowed(&built.client, built.target))
        survey_run(along->search, &(testbed_setup){.client = built.client}, &plan, out);
}

static bool is_per_thread(const course *along, const landmark *at) {
    const pattern *repeated = along->repeated;
    if (at->weight != NOVELTY_PATH || along->search->subject->native->callers.count ||
        repeated->drains || repeated->restarts)
        return false;
    survey second;
    survey_course(along, at->round, at->round + 2,
                  (survey_plan){.first_round = at->round, .most_work = 2 * at->execution_work},
                  &second);
    return second.count && second.landmarks->weight >= NOVELTY_PATH;
}

/* Two workers may survey at once, but they find the same, and only one stores it. */
static survey landmarks_of(const course *along, unsigned reach, unsigned pattern_index) {
    __auto_type stored = &along->search->thresholds->of[reach][pattern_index];
    if (atomic_load(&stored->ready))
        return stored->found;
    survey found;
    survey_course(along, 0, along->rounds,
                  (survey_plan){.first_round = reach ? reaches[reach - 1].rounds - 1 : 0,
                                .most_work = reaches[reach].most_work},
                  &found);
    for (unsigned i = 0; i < found.count && i < MOST_TRIED_PER_THREAD; i++)
        found.landmarks[i].is_per_thread = is_per_thread(along, &found.landmarks[i]);
    if (deep_goes_on(along->search) && !atomic_exchange(&stored->claimed, true)) {
        stored->found = found;
        atomic_store(&stored->ready, true);
    }
    return found;
}

/* A count that each thread keeps for itself matters most when two threads reach it together. */
static bool both_reach_it(const landmark *at, unsigned visit) {
    return at->is_per_thread && visit % 3 != 1;
}

/* Some visits stop a round short. *round becomes the next one. */
static client_builder prefix_up_to(const course *along, const landmark *at, unsigned visit,
                                   uint32_t *round) {
    client_builder built = begin_client(along);
    uint32_t rounds = at->round - (at->round && visit % 4 == 3), first = 0;
    if (both_reach_it(at, visit)) {
        built.caller = 1;
        builder_add_rounds(&built, PART_PREFIX, along->repeated, 0, rounds);
        built.caller = 0;
        first = rounds;
        rounds = at->round;
    }
    builder_add_rounds(&built, PART_PREFIX, along->repeated, first, rounds);
    *round = first + rounds;
    return built;
}

/* The first `followers` threads make the next round. Thread 0 then stops, and the others go on. */
static bool draw_threads(const course *along, const landmark *at, client_builder *built,
                         uint32_t round, unsigned followers, unsigned threads, rng *random) {
    for (unsigned thread = 0; thread < threads; thread++) {
        unsigned calls = 1 + rng_below(random, threads == 2 && !rng_below(random, 4) ? 3 : 2);
        /* Beside a long call, a few more cost nothing. */
        calls += followers && at->own_work > WORK_OF_A_LONG_CALL ? 2 : 0;
        if (thread < followers) {
            builder_add_rounds(built, thread, along->repeated, round + thread, 1);
            calls = thread > 0;
        }
        builder_draw_calls(built, thread, calls, pattern_key(along->repeated, round), random);
    }
    return builder_finish(built);
}

static uint64_t work_of_a_schedule(const course *along, const landmark *at) {
    const object_type *type = along->search->subject->native->type;
    return 4 * at->own_work + along->sizes.capacity / 4 +
           deep_work_of_holding(along->search,
                                landmark_values(at, type, along->repeated, along->rounds));
}

/* A few schedules of a search say little about a long call, such as a resize. So it is parked at
 * random steps, as often early as late, while thread 1 makes its calls. */
static void park_in_long_call(deep_search *search, const testbed_setup *setup, const landmark *at,
                              uint64_t schedules, rng *random) {
    double longest = fmin((double)at->own_work, MAX_DECISIONS / 2.0);
    for (uint64_t tried = 0; tried < schedules && tried < MOST_PARKINGS; tried++)
        deep_try_stall(search, setup,
                       (stall){.parked_after = (unsigned)pow(longest, rng_unit(random)),
                               .runner_steps = RUN_TO_THE_END,
                               .next_thread = setup->client.threads - 1});
}

static void search_landmark(const course *along, const landmark *at, unsigned visit, uint64_t work,
                            rng *random) {
    deep_search *search = along->search;
    uint32_t round;
    const client_builder prefix = prefix_up_to(along, at, visit, &round);
    uint64_t schedules = work / work_of_a_schedule(along, at), spent = search->coverage->schedules;
    for (unsigned count = 0; count < MOST_CLIENTS && deep_goes_on(search); count++) {
        unsigned number = count + visit / 2;
        unsigned followers = prefix.target->callers.count || number % 3 == 2 ? 0
                             : both_reach_it(at, visit) && number % 3 == 0   ? 2
                                                                             : 1;
        client_builder built = prefix;
        if (!draw_threads(along, at, &built, round, followers,
                          number % 4 == 3 ? search->threads : 2, random))
            continue;
        testbed_setup setup = {.client = built.client,
                               .memory = deep_memory(search, rng_below(random, MEMORY_KINDS)),
                               .lock = (lock_kind)(visit % LOCK_KIND_COUNT),
                               .hasty = true};
        if (followers && at->own_work > WORK_OF_A_LONG_CALL)
            park_in_long_call(search, &setup, at, schedules / MOST_CLIENTS + FEWEST_PARKINGS,
                              random);
        /* With little to spend, it is better spent on parking for more clients. */
        if (at->own_work <= WORK_OF_A_LONG_CALL || schedules >= MOST_SCHEDULES / 4 ||
            count + 1 == MOST_CLIENTS)
            deep_explore(search, &setup, schedules < MOST_SCHEDULES ? schedules : MOST_SCHEDULES,
                         random);
        search->coverage->at_thresholds++;
        if (search->coverage->schedules - spent >= schedules + FEWEST_DEEP_SCHEDULES)
            break;
    }
}

/* A sweep has an item for each reach and pattern. It shares its work among their landmarks. */
void search_thresholds(deep_search *search, uint64_t item) {
    if (!search->pattern_count)
        return;
    unsigned pattern_index = (unsigned)(item % search->pattern_count);
    unsigned reach = (unsigned)(item / search->pattern_count % REACHES);
    unsigned sweep = (unsigned)(item / search->pattern_count / REACHES);
    course along = {search, &search->patterns[pattern_index], reaches[reach].rounds, {0}};
    /* Only the first fill for a drain is sure to be quick. */
    if (sweep < reaches[reach].first_sweep || (reach && along.repeated->drains))
        return;
    along.sizes = deep_sizes_for(search, along.repeated, &along.rounds);
    survey found = landmarks_of(&along, reach, pattern_index);
    uint64_t calls = (uint64_t)found.rounds * along.repeated->length;
    if (calls > search->coverage->longest_prefix)
        search->coverage->longest_prefix = calls;
    rng random = rng_seeded(search->job->seed, item);
    for (unsigned i = 0; i < found.count; i++) {
        const landmark *at = &found.landmarks[i];
        uint64_t work = landmark_share(&found, at, WORK_PER_ITEM);
        /* Few objects have a new path so late, and no other search comes near it. */
        if (reach && at->weight >= NOVELTY_PATH && i < 2)
            work += WORK_AT_A_LATE_PATH;
        /* Two threads that meet there need two preemptions, however much the object holds. */
        else if (at->is_per_thread && i < 2)
            work += (uint64_t)fmin(MOST_SCHEDULES * (double)work_of_a_schedule(&along, at),
                                   WORK_AT_A_LATE_PATH);
        /* One whose share buys too little gets more, less often. A new path gets its first look. */
        uint64_t least =
            at->execution_work + FEWEST_DEEP_SCHEDULES * work_of_a_schedule(&along, at);
        unsigned visit = sweep - reaches[reach].first_sweep,
                 period = (unsigned)(least / (work + 1) + 1);
        period = at->weight >= NOVELTY_PATH && period > 4 ? 4 : period;
        if ((visit + (at->weight >= NOVELTY_PATH ? 0 : i + 1)) % period == 0)
            search_landmark(&along, at, visit / period, work * period, &random);
    }
}
