#include "refine/explore/mirrors.h"

#include "explore/library/library.h"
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
                        bool values_are_alike) {
    if (left->made.method != right->made.method || left->nested != right->nested ||
        left->restarts != right->restarts)
        return false;
    const method *called = &client->type->methods[left->made.method];
    for (unsigned i = 0; i < MAX_ARGUMENTS; i++) {
        gb_value first = left->made.arguments[i], second = right->made.arguments[i];
        bool are_alike = values_are_alike && called->arguments[i] == ARGUMENT_FRESH_VALUE &&
                         is_named_once(client, first) && is_named_once(client, second);
        if (first != second && !are_alike)
            return false;
    }
    return true;
}

static bool threads_match(const testbed *current, unsigned left, unsigned right,
                          bool values_are_alike) {
    const program *client = &current->setup.client;
    unsigned length = current->part_end[left] - current->part_start[left];
    bool match = length && length + current->part_start[right] == current->part_end[right];
    for (unsigned i = 0; match && i < length; i++)
        match = calls_match(client, &client->calls[current->part_start[left] + i],
                            &client->calls[current->part_start[right] + i], values_are_alike);
    return match;
}

static unsigned place_in_group(const uint8_t *mirrors, unsigned thread) {
    return mirrors[thread] ? 1 + place_in_group(mirrors, mirrors[thread] - 1U) : 0;
}

/* Those that do more than their own calls. Thread 0 starts before the others. */
static unsigned threads_apart(const testbed *current) {
    const object_options *options = &current->target.options;
    const program *client = &current->setup.client;
    unsigned apart = options->thread_start || options->thread_stop || library_has_thread_state();
    for (unsigned i = 0; i < client->count; i++)
        if (client->calls[i].part == PART_PREFIX ||
            (current->callers[i] && client->calls[i].part == PART_SUFFIX))
            apart |= 1U << current->callers[i];
    return apart;
}

double mirrors_find(const testbed *current, bool values_are_alike,
                    uint8_t mirrors[MAX_EXPLORED_THREADS]) {
    memset(mirrors, 0, MAX_EXPLORED_THREADS);
    unsigned apart = threads_apart(current);
    double gain = 1;
    for (unsigned thread = 1; thread < current->setup.client.threads; thread++) {
        for (unsigned lower = 0; lower < thread; lower++)
            if (!((apart >> lower | apart >> thread) & 1) &&
                threads_match(current, lower, thread, values_are_alike))
                mirrors[thread] = (uint8_t)(lower + 1);
        gain *= 1 + place_in_group(mirrors, thread);
    }
    return gain;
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

void mirrors_shuffle(const uint8_t *mirrors, rng *random, uint8_t *out) {
    mirrors_rotate(mirrors, 0, out);
    for (unsigned thread = 0; thread < MAX_EXPLORED_THREADS; thread++) {
        unsigned other = thread;
        for (unsigned hops = rng_below(random, place_in_group(mirrors, thread) + 1); hops; hops--)
            other = mirrors[other] - 1U;
        swap(out, thread, other);
    }
}
