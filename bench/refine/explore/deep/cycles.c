/* Claims of progress. Random cycles are tried on small clients, in search of one that a call never
 * gets out of.
 *
 * Against wait-free and starvation-free, the victim makes one call while the others call for ever,
 * and every thread has a go in every turn. Against lock-free no thread may return, and some may be
 * frozen. */
#include "base/text.h"
#include "refine/explore/deep/deep.h"
#include "refine/explore/execute.h"

enum {
    ENDLESS_ROUNDS = 1000000,
    CYCLES_PER_CLIENT = 600,
    MOST_STEPS_IN_A_BURST = 8,
    MOST_FALSE_STARTS = 2,
    CLIENTS_IN_A_ROUND = 16,
    CLIENTS_OF_TWO = 10, /* threads; these come first */
};

typedef enum { CLAIMS_NOTHING, CLAIMS_SOME_CALL_RETURNS, CLAIMS_EVERY_CALL_RETURNS } promise;

static promise promise_of(const object *target) {
    const char *progress = target->options.progress;
    if (text_equal(progress, "wait-free") || text_equal(progress, "starvation-free"))
        return CLAIMS_EVERY_CALL_RETURNS;
    return text_equal(progress, "lock-free") ? CLAIMS_SOME_CALL_RETURNS : CLAIMS_NOTHING;
}

/* Such a call may wait for a frozen thread, whatever the object claims of the others. */
static bool has_a_waiting_call(const program *client, const object *target) {
    for (const program_call *next = client->calls; next < client->calls + client->count; next++)
        if (part_is_thread(next->part) && object_method_may_block(target, next->made.method))
            return true;
    return false;
}

static void add_endless_thread(const deep_search *search, client_builder *built, unsigned thread,
                               rng *random) {
    pattern repeated = search->patterns[rng_below(random, search->pattern_count)];
    repeated.keys_rise = repeated.restarts = false;
    repeated.held = (uint8_t)rng_below(random, 2);
    builder_add_rounds(built, thread, &repeated, 0, ENDLESS_ROUNDS);
}

static bool draw_client(deep_search *search, promise claimed, unsigned threads, rng *random,
                        program *out) {
    const object *target = search->subject->native;
    client_builder built = builder_start(target, (program_sizes){0});
    if (target->options.bound)
        built.client.asked = (program_sizes){.capacity = 2, .overfills = true};
    builder_prepare_for(&built, &(pattern){.held = (uint8_t)rng_below(random, 4)}, 0);
    builder_draw_calls(&built, 0, 1, 1, random);
    for (unsigned thread = 1; thread < threads; thread++) {
        if (claimed == CLAIMS_SOME_CALL_RETURNS)
            builder_draw_calls(&built, thread, 1, 1, random);
        else
            add_endless_thread(search, &built, thread, random);
    }
    *out = built.client;
    size_t needed = testbed_config(search->subject, &(testbed_setup){.client = *out}).capacity;
    /* Whether it can wait shows within a few rounds. */
    for (unsigned i = 0; i < built.client.count; i++)
        if (built.client.calls[i].repeat)
            program_set_rounds(&built.client, i, 3);
    return built.client.threads > 1 && needed < ENDLESS_ROUNDS && builder_is_sound(&built) &&
           !(target->nonblocking && has_a_waiting_call(out, target));
}

static burst draw_burst(unsigned thread, bool may_return, rng *random) {
    burst drawn = {.thread = (uint8_t)thread};
    if (may_return && rng_below(random, 4))
        drawn.returns = (uint8_t)(1 + rng_below(random, 2));
    else if (rng_below(random, 2))
        drawn.writes = (uint8_t)(1 + rng_below(random, 3));
    bool needs_steps = !drawn.returns && !drawn.writes;
    if (needs_steps || rng_below(random, 2))
        drawn.steps =
            (uint8_t)(1 + rng_below(random, 1 + rng_below(random, MOST_STEPS_IN_A_BURST)));
    return drawn;
}

static cycle draw_cycle(promise claimed, unsigned threads, rng *random) {
    bool others_return = claimed == CLAIMS_EVERY_CALL_RETURNS;
    cycle drawn = {.stem = (uint8_t)rng_below(random, threads + 1)};
    while (drawn.length < drawn.stem)
        drawn.bursts[drawn.length++] = draw_burst(rng_below(random, threads), false, random);
    unsigned running = others_return || rng_below(random, 2) ? threads : 2;
    unsigned first = rng_below(random, running), bursts = running * (rng_below(random, 4) ? 1 : 2);
    for (unsigned i = 0; i < bursts; i++) {
        unsigned thread = (first + i) % running;
        drawn.bursts[drawn.length++] = draw_burst(thread, others_return && thread, random);
    }
    drawn.victims = (uint8_t)(others_return ? 1 : (1U << running) - 1);
    return drawn;
}

static finding_kind follow(testbed *tried, unsigned patience) {
    tried->patience = patience;
    finding_kind found = testbed_execute(tried, &(strategy){0});
    return found == FINDING_UNSUPPORTED || finding_is_warning(found) ? FINDING_NONE : found;
}

/* A wait that is long but bounded is a false start, and costs much time to rule out. */
static void try_cycles(deep_search *search, const testbed_setup *setup, promise claimed,
                       rng *random) {
    testbed tried;
    testbed_begin(&tried, search->subject, setup);
    tried.unjudged = true;
    for (unsigned i = 0, false_starts = 0;
         i < CYCLES_PER_CLIENT && false_starts < MOST_FALSE_STARTS; i++) {
        tried.setup.starving = draw_cycle(claimed, setup->client.threads, random);
        search->coverage->cycles++;
        if (!follow(&tried, QUICK_PATIENCE))
            continue;
        finding_kind found = follow(&tried, FULL_PATIENCE);
        false_starts++;
        if (found) {
            search->finding.found = found;
            *search->witness = (counterexample){.setup = tried.setup, .kind = found};
            break;
        }
    }
    testbed_end(&tried);
}

void search_cycles(deep_search *search, uint64_t item) {
    promise claimed = promise_of(search->subject->native);
    rng random = rng_seeded(search->job->seed, item);
    testbed_setup setup = {.memory = deep_memory(search, MEMORY_SC)};
    unsigned threads = item % CLIENTS_IN_A_ROUND < CLIENTS_OF_TWO ? 2 : search->threads;
    if (claimed && search->pattern_count &&
        draw_client(search, claimed, threads, &random, &setup.client))
        try_cycles(search, &setup, claimed, &random);
}
