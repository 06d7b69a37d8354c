#include "refine/explore/mirrors.h"

#include "explore/runtime/library.h"
#include "refine/methods.h"

static bool is_named_once(const program *client, gb_value value) {
    unsigned count = 0;
    for (unsigned i = 0; i < client->count; i++) {
        const operation *made = &client->calls[i].made;
        for (unsigned j = 0; j < MAX_ARGUMENTS; j++)
            count += argument_is_value(client->type->methods[made->method].arguments[j]) &&
                     made->arguments[j] == value;
    }
    return count == 1;
}

static bool calls_match(const program *client, const program_call *left, const program_call *right,
                        mirroring which) {
    if (left->made.method != right->made.method || left->nested != right->nested ||
        left->restarts != right->restarts)
        return false;
    const method *called = &client->type->methods[left->made.method];
    for (unsigned i = 0; i < MAX_ARGUMENTS; i++) {
        gb_value first = left->made.arguments[i], second = right->made.arguments[i];
        bool are_alike = which == MIRROR_VALUES && called->arguments[i] == ARGUMENT_FRESH_VALUE &&
                         !client->type->ranks_values && is_named_once(client, first) &&
                         is_named_once(client, second);
        if (first != second && !are_alike)
            return false;
    }
    return true;
}

static bool threads_match(const trial *current, unsigned left, unsigned right, mirroring which) {
    const program *client = &current->setup.client;
    unsigned length = current->part_end[left] - current->part_start[left];
    bool match = length && length + current->part_start[right] == current->part_end[right];
    for (unsigned i = 0; match && i < length; i++)
        match = calls_match(client, &client->calls[current->part_start[left] + i],
                            &client->calls[current->part_start[right] + i], which);
    return match;
}

static unsigned place_in_group(const uint8_t *mirrors, unsigned thread) {
    return mirrors[thread] ? 1 + place_in_group(mirrors, mirrors[thread] - 1U) : 0;
}

double mirrors_find(const trial *current, mirroring which, uint8_t mirrors[MAX_EXPLORED_THREADS]) {
    memset(mirrors, 0, MAX_EXPLORED_THREADS);
    const object_options *options = &current->target.options;
    /* Thread 0 starts before the others, and it makes the prefix and the suffix. */
    unsigned first = options->thread_start || options->thread_stop || library_has_thread_state();
    double gain = 1;
    for (unsigned thread = 1; which && thread < current->setup.client.threads; thread++) {
        for (unsigned lower = first; lower < thread; lower++)
            if (threads_match(current, lower, thread, which))
                mirrors[thread] = (uint8_t)(lower + 1);
        gain *= 1 + place_in_group(mirrors, thread);
    }
    return gain / (mirrors_largest_group(mirrors) + 1);
}

unsigned mirrors_largest_group(const uint8_t *mirrors) {
    unsigned largest = 1;
    for (unsigned thread = 0; thread < MAX_EXPLORED_THREADS; thread++)
        if (place_in_group(mirrors, thread) >= largest)
            largest = place_in_group(mirrors, thread) + 1;
    return largest;
}

static void swap(uint8_t *threads, unsigned left, unsigned right) {
    uint8_t held = threads[left];
    threads[left] = threads[right];
    threads[right] = held;
}

void mirrors_rotate(const uint8_t *mirrors, unsigned turns, uint8_t *out) {
    for (unsigned thread = 0; thread < MAX_EXPLORED_THREADS; thread++)
        out[thread] = (uint8_t)thread;
    while (turns--)
        for (unsigned thread = 0; thread < MAX_EXPLORED_THREADS; thread++)
            if (mirrors[thread])
                swap(out, thread, mirrors[thread] - 1U);
}

void mirrors_shuffle(const uint8_t *mirrors, uint64_t seed, uint8_t *out) {
    rng random = rng_seeded(seed, 0);
    mirrors_rotate(mirrors, 0, out);
    for (unsigned thread = 0; thread < MAX_EXPLORED_THREADS; thread++) {
        unsigned other = thread;
        for (unsigned hops = rng_below(&random, place_in_group(mirrors, thread) + 1); hops; hops--)
            other = mirrors[other] - 1U;
        swap(out, thread, other);
    }
}
