/* Threads that come and go. In small clients, a thread stops between two calls and a new one takes
 * over its index, while the others are in the middle of theirs. */
#include "refine/explore/deep/deep.h"

enum { MOST_HELD = 3, SCHEDULES = 1500 };

static void add_thread(client_builder *built, unsigned thread, bool restarts, unsigned threads,
                       rng *random) {
    unsigned first = built->client.count;
    builder_draw_calls(built, thread, restarts || (threads == 2 && rng_below(random, 2)) ? 2 : 1, 1,
                       random);
    unsigned calls = built->client.count - first;
    if (restarts && calls)
        built->client.calls[first + calls / 2].restarts = true;
}

void search_new_threads(deep_search *search, uint64_t item) {
    if (!search->has_thread_state)
        return;
    rng random = rng_seeded(search->job->seed, item);
    client_builder built = builder_start(search->subject->native, (program_sizes){0});
    pattern warm_up = search->patterns[0];
    warm_up.held = (uint8_t)(rng_below(&random, 4) ? MOST_HELD - rng_below(&random, 2)
                                                   : rng_below(&random, 2));
    builder_prepare_for(&built, &warm_up, 1);
    unsigned threads = rng_below(&random, 4) ? 2 : search->threads;
    unsigned restarted = 1 + rng_below(&random, (1U << threads) - 1);
    for (built.caller = 0; built.caller < threads; built.caller++)
        if (rng_below(&random, 4) == 0)
            builder_add_rounds(&built, PART_PREFIX, &warm_up, 0, 1);
    for (unsigned thread = 0; thread < threads; thread++)
        add_thread(&built, thread, restarted >> thread & 1, threads, &random);
    if (!builder_finish(&built))
        return;
    testbed_setup setup = {.client = built.client,
                           .memory = deep_memory(search, item % MEMORY_KINDS),
                           .shared_heap = rng_below(&random, 2)};
    deep_explore(search, &setup, SCHEDULES, &random);
    search->coverage->with_new_threads++;
}
