#include "refine/outcomes.h"

#include <stdlib.h>
#include <string.h>

#include "base/hash_set.h"
#include "base/memory.h"
#include "check/trail.h"
#include "refine/callers.h"
#include "types/reference.h"

enum { MOST_OUTCOMES = 20000, MOST_STATES = 1 << 21, MOST_USER_STATES = 20000 };

static int compare(const gb_value *left, const gb_value *right, unsigned width) {
    for (unsigned i = 0; i < width; i++)
        if (left[i] != right[i])
            return left[i] < right[i] ? -1 : 1;
    return 0;
}

/* *place is where the outcome is, or belongs. */
static bool find(const outcome_set *outcomes, const gb_value *results, size_t *place) {
    size_t low = 0, high = outcomes->count;
    while (low < high) {
        *place = (low + high) / 2;
        int order = compare(outcomes->results + *place * outcomes->width, results, outcomes->width);
        if (order == 0)
            return true;
        if (order < 0)
            low = *place + 1;
        else
            high = *place;
    }
    *place = low;
    return false;
}

bool outcome_set_add(outcome_set *outcomes, const gb_value *results) {
    size_t place, size = outcomes->width * sizeof *results;
    if (find(outcomes, results, &place))
        return false;
    outcomes->results =
        reserve(outcomes->results, &outcomes->capacity, outcomes->count + 1, size ? size : 1);
    gb_value *slot = outcomes->results + place * outcomes->width;
    memmove(slot + outcomes->width, slot, (outcomes->count++ - place) * size);
    memcpy(slot, results, size);
    return true;
}

bool outcome_set_has(const outcome_set *outcomes, const gb_value *results) {
    size_t place;
    return find(outcomes, results, &place);
}

void outcome_set_free(outcome_set *outcomes) {
    free(outcomes->results);
    *outcomes = (outcome_set){.width = outcomes->width};
}

typedef struct {
    const program *client;
    outcome_set *outcomes; /* NULL to stop at the first order that blocks */
    state_trail trail;
    hash_set visited;
    size_t most_states;
    unsigned callers[MAX_PROGRAM_CALLS];
    uint64_t waits_for[MAX_PROGRAM_CALLS];
    gb_value results[MAX_PROGRAM_CALLS];
} enumeration;

static bool visit(enumeration *search, uint64_t done, uint64_t results_hash);

/* The rounds before a repeat's last count as one step, with its first call. False if one waits. */
static bool play_early_rounds(enumeration *search, unsigned start) {
    const program *client = search->client;
    if (program_repeat_start(client, start) != start)
        return true;
    unsigned end = program_repeat_end(client, start);
    for (uint32_t round = 0; round + 1 < program_rounds_of(&client->calls[start]); round++) {
        for (unsigned i = start; i < end; i++) {
            operation made = program_call_in_round(&client->calls[i], round);
            if (trail_apply(&search->trail, client->type, search->callers[i], made.method,
                            made.arguments, 0) == SEQUENTIAL_BLOCKED)
                return false;
        }
    }
    return true;
}

/* A plain version whose states cannot be compared would have one for every order of the calls. To
 * ask whether it waits, two orders count as one if the same adds and takes succeeded, and its other
 * updates came in the same order. The two halves of the hash hold those two things. */
static uint64_t path_hash(const enumeration *search, uint64_t hash, unsigned index,
                          gb_value result) {
    if (!search->trail.structure->states_stay_apart)
        return 0;
    const method *called = &search->client->type->methods[search->client->calls[index].made.method];
    if (called->effect == EFFECT_UPDATES || method_argument(called, ARGUMENT_KEY) >= 0)
        return hash_step(hash >> 32, index) << 32 | (uint32_t)hash;
    return hash ^ (called->effect != EFFECT_READS && result ? (uint32_t)scramble(index + 1) : 0);
}

static bool try_call(enumeration *search, unsigned index, trail_mark before, uint64_t done,
                     uint64_t results_hash, bool *moved) {
    const object_type *type = search->client->type;
    const program_call *next = &search->client->calls[index];
    const operation last = program_call_in_round(next, program_rounds_of(next) - 1), *made = &last;
    bool going = true;
    for (unsigned choice = 0; going && choice < method_choices(&type->methods[made->method]);
         choice++) {
        gb_value result = play_early_rounds(search, index)
                              ? trail_apply(&search->trail, type, search->callers[index],
                                            made->method, made->arguments, choice)
                              : SEQUENTIAL_BLOCKED;
        if (result == SEQUENTIAL_BLOCKED) {
            if (next->repeat)
                trail_restore(&search->trail, before);
            continue;
        }
        *moved = true;
        search->results[index] = result;
        going = visit(search, done | (uint64_t)1 << index,
                      search->outcomes ? results_hash + hash_step(index, result)
                                       : path_hash(search, results_hash, index, result));
        trail_restore(&search->trail, before);
    }
    search->results[index] = SEQUENTIAL_BLOCKED;
    return going;
}

/* False ends the enumeration. */
static bool visit(enumeration *search, uint64_t done, uint64_t results_hash) {
    unsigned count = search->client->count;
    trail_mark here = trail_save(&search->trail);
    bool by_path = !search->outcomes && search->trail.structure->states_stay_apart;
    uint64_t hash =
        hash_step(hash_step(by_path ? 0 : trail_hash(&search->trail, here), done), results_hash);
    bool going = search->visited.count < search->most_states, moved = false;
    if (going && hash_set_add(&search->visited, hash)) {
        for (unsigned i = 0; going && i < count; i++)
            if (!(done >> i & 1) && !(search->waits_for[i] & ~done))
                going = try_call(search, i, here, done, results_hash, &moved);
        if (!moved && search->outcomes) {
            outcome_set_add(search->outcomes, search->results);
            going = search->outcomes->count <= MOST_OUTCOMES;
        } else if (!moved) {
            going = done == ((uint64_t)1 << count) - 1;
        }
    }
    trail_drop(&search->trail, here);
    return going;
}

static bool enumerate(const object *target, const program *client, outcome_set *outcomes) {
    gb_config config = program_config(client);
    enumeration search = {.client = client,
                          .outcomes = outcomes,
                          .trail = trail_create(object_reference(target, &config), &config),
                          .most_states =
                              client->type->user_defined ? MOST_USER_STATES : MOST_STATES};
    for (unsigned later = 0; later < client->count; later++) {
        unsigned part = client->calls[later].part;
        search.callers[later] = program_caller(client, target, later);
        search.results[later] = SEQUENTIAL_BLOCKED;
        for (unsigned i = 0; i < later; i++)
            if (client->calls[i].part == part || client->calls[i].part == PART_PREFIX ||
                part == PART_SUFFIX)
                search.waits_for[later] |= (uint64_t)1 << i;
    }
    bool finished = visit(&search, 0, 0);
    hash_set_free(&search.visited);
    trail_free(&search.trail);
    return finished;
}

bool reference_outcomes(const object *target, const program *client, outcome_set *out) {
    *out = (outcome_set){.width = client->count};
    return target->reference && !program_is_long(client) && enumerate(target, client, out);
}

/* In a built-in type waiting does not depend on which values are held, and with all alike there are
 * few states. */
bool program_may_block(const program *client, const object *target) {
    if (!target->reference || !target->reference->blocking_methods)
        return false;
    program alike = *client;
    for (unsigned i = 0; i < alike.count && !alike.type->user_defined; i++) {
        operation *made = &alike.calls[i].made;
        int value = method_argument(&alike.type->methods[made->method], ARGUMENT_FRESH_VALUE);
        if (value >= 0) {
            made->arguments[value] = 1;
            alike.calls[i].rising &= (uint8_t) ~(1U << value);
        }
    }
    return !enumerate(target, &alike, NULL);
}
