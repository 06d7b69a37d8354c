#include "refine/explore/likeness.h"

#include "refine/explore/client_space.h"
#include "refine/explore/mirrors.h"

/* What a caller assumes is tested on each of the first graphs, and then on a sample. */
enum { THOROUGH_GRAPHS = 4, THOROUGH_RERUNS = 6, ALWAYS_TESTED = 64, THEN_ONE_IN = 16 };

static void shuffle(uint8_t *items, unsigned count, rng *random) {
    for (unsigned i = 0; i < count; i++) {
        unsigned other = rng_below(random, i + 1);
        items[i] = items[other];
        items[other] = (uint8_t)i;
    }
}

static bool repeats(graph_testbed *search, const uint8_t *actors) {
    return graph_testbed_execute(search, actors) <= GRAPH_PARTIAL && !search->current->found.kind;
}

/* The same threads, at the same addresses, must write the same to the last bit. */
static bool ignores_indices(graph_testbed *search, const uint8_t *indices) {
    testbed *current = search->current;
    uint8_t same[MAX_EXPLORED_THREADS];
    mirrors_rotate(search->settings.mirrors, 0, same);
    for (unsigned thread = 0; thread < current->setup.client.threads; thread++)
        current->index_mask[thread] = (uint8_t)(thread ^ indices[thread]);
    uint64_t digest = search->digest;
    bool ignores = repeats(search, same) && search->digest == digest;
    memset(current->index_mask, 0, sizeof current->index_mask);
    return ignores;
}

/* Changing places also changes the threads' addresses and identities. */
static bool mirrors_can_change_places(graph_testbed *search, rng *random) {
    uint8_t actors[MAX_EXPLORED_THREADS];
    mirrors_shuffle(search->settings.mirrors, random, actors);
    return mirrors_largest_group(search->settings.mirrors) == 1 || repeats(search, actors);
}

static bool ignores_values(graph_testbed *search, rng *random) {
    testbed *current = search->current;
    const program client = current->setup.client;
    uint64_t salt = current->salt;
    uint8_t names[MAX_PROGRAM_CALLS * MAX_ARGUMENTS], same[MAX_EXPLORED_THREADS];
    unsigned count = client_value_count(&client);
    if (count < 2)
        return true;
    shuffle(names, count, random);
    client_rename_values(&current->setup.client, names, count);
    current->salt = rng_next(random); /* what has passed was of other calls */
    mirrors_rotate(search->settings.mirrors, 0, same);
    bool ignores = repeats(search, same);
    current->setup.client = client;
    current->salt = salt;
    return ignores;
}

/* Each thread is handed each index of its group. If none ever does anything else for it, then by
 * induction on the steps no way of dealing out the indices makes a difference. */
static bool mirrors_hold(graph_testbed *search, rng *random) {
    uint8_t indices[MAX_EXPLORED_THREADS];
    for (unsigned turns = 1; turns < mirrors_largest_group(search->settings.mirrors); turns++) {
        mirrors_rotate(search->settings.mirrors, turns, indices);
        if (!ignores_indices(search, indices))
            return false;
    }
    return mirrors_can_change_places(search, random);
}

unsigned likeness_refuted(graph_testbed *search) {
    uint64_t graphs = search->summary->schedules, digest = search->digest;
    rng random = rng_seeded(search->plan->seed, graphs);
    unsigned assumes = search->plan->assumes;
    if (!assumes)
        return mirrors_hold(search, &random) ? 0 : ASSUME_INDICES_ALIKE;
    unsigned threads = search->current->setup.client.threads;
    for (unsigned reruns = graphs <= THOROUGH_GRAPHS ? THOROUGH_RERUNS : 1; reruns; reruns--) {
        uint8_t indices[MAX_EXPLORED_THREADS];
        shuffle(indices, threads, &random);
        search->digest = digest;
        if (assumes & ASSUME_INDICES_ALIKE && threads > 1 && !ignores_indices(search, indices))
            return ASSUME_INDICES_ALIKE;
        if (assumes & ASSUME_VALUES_ALIKE && !ignores_values(search, &random))
            return ASSUME_VALUES_ALIKE;
        if (!mirrors_can_change_places(search, &random))
            return ASSUME_INDICES_ALIKE;
    }
    return 0;
}

bool likeness_is_due(const graph_testbed *search) {
    uint64_t next = search->summary->schedules + 1;
    if (!search->plan->assumes)
        return mirrors_largest_group(search->settings.mirrors) > 1;
    return next <= ALWAYS_TESTED || scramble(next) % THEN_ONE_IN == 0;
}
