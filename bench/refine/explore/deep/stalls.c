/* Long stalls. Thread 0 is parked at a step of its call while thread 1 repeats a pattern. A survey
 * finds the rounds in which what thread 0 read comes back or is freed, or thread 1 does something
 * new. Thread 0 is then woken after, or in the middle of, each of those rounds. */
#include "base/memory.h"
#include "refine/explore/deep/deep.h"
#include "refine/explore/deep/survey.h"
#include "refine/methods.h"
#include "refine/pattern.h"

typedef enum { AT_ANY_STEP, AT_THE_SWAP, ELSEWHERE } parking_place;

typedef struct {
    uint32_t calls, known_calls;
    parking_place place;
    bool leads_in; /* thread 1 makes a few other calls first, to change what comes back */
} stall_length;

/* In the order in which they are tried. A 16-bit tag comes back within 65,536 rounds. */
static const stall_length lengths[] = {
    {300, 0, AT_ANY_STEP, false},          {132000, 300, AT_THE_SWAP, false},
    {4400, 300, AT_ANY_STEP, false},       {600, 0, AT_THE_SWAP, true},
    {1050000, 132000, AT_THE_SWAP, false}, {132000, 600, AT_THE_SWAP, true},
    {132000, 4400, ELSEWHERE, false},
};

enum {
    LONGEST_GROWING_STALL = 4400,
    MOST_PARKING_PLACES = 12,
    MOST_WORK_PER_CALL = 60,
    /* For the landmarks of one survey: so much, and so many times its own work. */
    LEAST_WORK_OF_WAKING = 100000,
    WAKING_FACTOR = 8,
    WORK_AT_A_NEW_PATH = 1500000, /* besides, for each of the two weightiest */
};

typedef struct {
    deep_search *search;
    pattern parked; /* the call that stalls, and any that must follow it */
    const pattern *repeated;
    const char *lead_in; /* + adds and - takes */
    gb_value parked_key;
    uint32_t rounds;
    program_sizes sizes;
    uint64_t other_places; /* to park at, which get no survey of their own */
    rng random;
} stalled_pair;

/* It leaves as many values as it found, but nodes that are recycled first in, first out come back
 * linked in another order, as no pattern alone would link them. */
static const char RELINKING[] = "+---++";

static int method_for(const object *target, char sign) {
    return target_method_that(target, sign == '+' ? EFFECT_ADDS : EFFECT_TAKES);
}

/* *watched becomes the index of the repeat. */
static client_builder build(const stalled_pair *pair, uint32_t rounds, unsigned *watched) {
    client_builder built = builder_start(pair->search->subject->native, pair->sizes);
    builder_prepare_for(&built, pair->repeated, pair->rounds);
    for (unsigned i = 0; i < pair->parked.length; i++)
        builder_add_call(&built, 0, pair->parked.methods[i], pair->parked_key);
    for (const char *sign = pair->lead_in; *sign; sign++)
        builder_add_call(&built, 1, (unsigned)method_for(built.target, *sign), pair->parked_key);
    *watched = built.client.count;
    builder_add_rounds(&built, 1, pair->repeated, 0, rounds);
    return built;
}

static uint64_t run_stall(const stalled_pair *pair, const client_builder *built, stall plan,
                          memory_kind memory) {
    testbed_setup setup = {.client = built->client, .memory = deep_memory(pair->search, memory)};
    return deep_try_stall(pair->search, &setup, plan);
}

static unsigned take_random_bit(uint64_t *bits, rng *random) {
    unsigned start = rng_below(random, 64);
    unsigned taken = *bits >> start ? start + (unsigned)__builtin_ctzll(*bits >> start)
                                    : (unsigned)__builtin_ctzll(*bits);
    *bits ^= (uint64_t)1 << taken;
    return taken;
}

/* Thread 1 is parked too, after one of its `updates`, and thread 0 or a third thread goes on. The
 * third can tell nothing from thread 0's loads, so it comes only if that has just made an update.
 */
static void interrupt_round(stalled_pair *pair, const client_builder *unfinished, uint32_t round,
                            const stall_schedule *parking, uint64_t updates, uint64_t executions) {
    const object *target = unfinished->target;
    stall plan = parking->plan;
    bool has_third =
        pair->search->threads > 2 && parking->steps[plan.parked_after - 1].kind != OP_LOAD;
    unsigned choices = has_third ? type_method_count(target->type) + 1 : 1;
    for (unsigned turn = 0, first = rng_below(&pair->random, choices); turn < choices && executions;
         turn++) {
        unsigned third = (first + turn) % choices;
        client_builder built = *unfinished;
        plan.next_thread = third + 1 < choices ? 2 : 0;
        if (plan.next_thread && !object_has_method(target, third))
            continue;
        if (plan.next_thread)
            builder_add_call(&built, 2, third, pattern_key(pair->repeated, round));
        for (uint64_t left = builder_finish(&built) ? updates : 0; left && executions;
             executions--) {
            plan.runner_steps = take_random_bit(&left, &pair->random);
            run_stall(pair, &built, plan, MEMORY_SC);
        }
    }
}

static void wake_at(stalled_pair *pair, const landmark *at, const stall_schedule *parking,
                    uint64_t work) {
    const object_type *type = pair->search->subject->native->type;
    uint64_t values = landmark_values(at, type, pair->repeated, pair->rounds);
    uint64_t executions =
        work / (2 * at->execution_work + deep_work_of_holding(pair->search, values));
    if (!executions && at->weight < NOVELTY_WRAP)
        return;
    unsigned watched;
    const client_builder unfinished = build(pair, at->round + 1, &watched);
    client_builder built = unfinished;
    if (!builder_finish(&built))
        return;
    uint64_t updates = run_stall(pair, &built, parking->plan, MEMORY_SC);
    if (at->weight == LANDMARK_URGENT &&
        deep_memory(pair->search, MEMORY_SC) != deep_memory(pair->search, MEMORY_C11))
        run_stall(pair, &built, parking->plan, MEMORY_C11);
    /* What has come back for one step has come back for the others. */
    for (uint64_t rest = at->has_come_back ? pair->other_places : 0; rest; rest &= rest - 1) {
        stall elsewhere = parking->plan;
        elsewhere.parked_after = (unsigned)__builtin_ctzll(rest);
        run_stall(pair, &built, elsewhere, MEMORY_SC);
    }
    /* A long execution is too dear to repeat for all of them at each of its returns. */
    if (at->has_come_back && at->round > LONGEST_GROWING_STALL)
        pair->other_places = 0;
    interrupt_round(pair, &unfinished, at->round, parking, updates, executions);
}

static void survey_stall(const stalled_pair *pair, uint32_t rounds, uint32_t first_round,
                         stall_schedule *parking, survey *out) {
    survey_plan plan = {.first_round = first_round,
                        .most_work = (uint64_t)MOST_WORK_PER_CALL * pair->repeated->length * rounds,
                        .parking = parking};
    testbed_setup setup = {.client = build(pair, rounds, &plan.watched).client,
                           .memory = deep_memory(pair->search, MEMORY_C11)};
    survey_run(pair->search, &setup, &plan, out);
}

static uint64_t a_few_of(uint64_t places, rng *random) {
    while (__builtin_popcountll(places) > MOST_PARKING_PLACES)
        take_random_bit(&places, random);
    return places;
}

/* A bit for each number of steps after which to park. A call with no compare-and-swap may still
 * check what it read, as a sequence lock's reader does at its last load. */
static uint64_t parking_places(stalled_pair *pair, parking_place wanted) {
    stall_schedule whole = {.plan = {.parked_after = MOST_PARKED_STEPS - 1}};
    survey unused;
    survey_stall(pair, 2, 0, &whole, &unused);
    unsigned steps = whole.steps_taken[0], last_load = 0;
    uint64_t all = ((uint64_t)2 << steps) - 2, swaps = 0;
    for (unsigned i = 1; i < steps; i++) {
        swaps |= (uint64_t)(whole.steps[i].kind == OP_CAS) << i;
        last_load = whole.steps[i].kind == OP_LOAD ? i : last_load;
    }
    swaps = swaps ? swaps : all & (uint64_t)1 << last_load;
    uint64_t places = wanted == AT_ANY_STEP ? all : wanted == AT_THE_SWAP ? swaps : all & ~swaps;
    pair->other_places = wanted == AT_THE_SWAP ? a_few_of(all & ~swaps, &pair->random) : 0;
    return a_few_of(places, &pair->random);
}

static void stall_at_each_place(stalled_pair *pair, parking_place wanted, uint32_t first_round) {
    deep_coverage *coverage = pair->search->coverage;
    for (uint64_t places = parking_places(pair, wanted); places && deep_goes_on(pair->search);
         places &= places - 1) {
        stall_schedule parking = {.plan = {.parked_after = (unsigned)__builtin_ctzll(places),
                                           .runner_steps = RUN_TO_THE_END}};
        survey found;
        survey_stall(pair, pair->rounds, first_round, &parking, &found);
        uint64_t calls = (uint64_t)found.rounds * pair->repeated->length;
        coverage->longest_stall = calls > coverage->longest_stall ? calls : coverage->longest_stall;
        coverage->stalls++;
        uint64_t work = LEAST_WORK_OF_WAKING + WAKING_FACTOR * found.work;
        for (unsigned i = 0; i < found.count && deep_goes_on(pair->search); i++) {
            const landmark *at = &found.landmarks[i];
            bool is_best_path = i < 2 && at->weight >= NOVELTY_PATH;
            wake_at(pair, at, &parking,
                    landmark_share(&found, at, work) + (is_best_path ? WORK_AT_A_NEW_PATH : 0));
        }
    }
}

/* Each method, or for a type with rules about their order each pattern. */
static unsigned list_parked(const deep_search *search, pattern parked[MAX_METHODS]) {
    const object *target = search->subject->native;
    unsigned count = 0;
    for (unsigned i = 0; target->type->allows && i < search->pattern_count; i++)
        if (!search->patterns[i].restarts)
            parked[count++] = search->patterns[i];
    for (uint8_t i = 0; !target->type->allows && i < MAX_METHODS; i++)
        if (object_has_method(target, i))
            parked[count++] = (pattern){.methods = {i}, .length = 1};
    return count;
}

static void stall_after(stalled_pair pair, const stall_length *length, const char *lead_in) {
    deep_search *search = pair.search;
    for (const char *sign = pair.lead_in = lead_in; *sign; sign++)
        if (method_for(search->subject->native, *sign) < 0)
            return;
    pair.rounds = length->calls / pair.repeated->length;
    pair.sizes = deep_sizes_for(search, pair.repeated, &pair.rounds);
    uint32_t first_round = length->known_calls / pair.repeated->length;
    unsigned watched;
    /* Every client of this pair must get the same object as the longest does. */
    testbed_setup longest = {.client =
                                 build(&pair, pair.rounds ? pair.rounds : 1, &watched).client};
    pair.sizes.capacity = testbed_config(search->subject, &longest).capacity;
    client_builder shortest = build(&pair, 2, &watched);
    if (pair.rounds > first_round + 1 && builder_is_sound(&shortest))
        stall_at_each_place(&pair, length->place, first_round ? first_round - 1 : 0);
}

/* After the last length the list starts again, with other random choices. */
void search_stalls(deep_search *search, uint64_t item) {
    pattern parked[MAX_METHODS];
    unsigned parked_count = list_parked(search, parked);
    uint64_t pairs = (uint64_t)parked_count * search->pattern_count;
    if (!pairs)
        return;
    const stall_length *length = &lengths[item / pairs % COUNT_OF(lengths)];
    uint64_t lap = item / pairs / COUNT_OF(lengths);
    stalled_pair pair = {.search = search,
                         .parked = parked[item % pairs % parked_count],
                         .repeated = &search->patterns[item % pairs / parked_count],
                         .random = rng_seeded(search->job->seed, item)};
    const pattern *repeated = pair.repeated;
    pair.parked_key = lap % 2 || repeated->keys_rise ? 1 : pattern_key(repeated, 0);
    bool keeps_its_size =
        !pattern_growth(search->subject->native->type, repeated) && !repeated->restarts;
    if (!keeps_its_size && length->calls > LONGEST_GROWING_STALL)
        return;
    stall_after(pair, length, !length->leads_in ? "" : lap % 2 ? "+" : "-");
    if (length->leads_in && repeated == search->patterns && !repeated->keys_rise)
        stall_after(pair, length, RELINKING);
}
