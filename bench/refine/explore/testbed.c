#include "refine/explore/testbed.h"

#include <stdlib.h>

#include "base/memory.h"
#include "explore/library/library.h"
#include "refine/callers.h"

/* A snapshot holds all the global variables, and copying this many takes about as long as a call.
 */
enum { SHORTEST_KEPT_PREFIX = 24, BYTES_PER_CALL = 2048 };

bool explored_object_open(explored_object *out, const object *native, claim claimed,
                          const char *library_path, failure *why) {
    *out = (explored_object){.native = native, .claimed = claimed};
    return library_open(library_path, MAX_EXPLORED_THREADS, why) &&
           library_find(native, &out->instrumented, why);
}

/* A weaker condition may let a take miss a value, and a user's take may be a wrong guess. */
static bool takes_are_sure(const explored_object *subject) {
    const object_type *type = subject->native->type;
    for (unsigned i = 0; i < MAX_METHODS && !claim_is_linearizable(&subject->claimed); i++)
        if (subject->claimed.methods >> i & 1 && type->methods[i].effect == EFFECT_TAKES)
            return false;
    return !type->user_defined;
}

gb_config testbed_config(const explored_object *subject, const testbed_setup *setup) {
    return takes_are_sure(subject) && !setup->ample ? program_tight_config(&setup->client)
                                                    : program_config(&setup->client);
}

static uint64_t prefix_key_of(const testbed *current) {
    const testbed_setup *setup = &current->setup;
    const gb_config *config = &current->config;
    uint64_t key = hash_step(hash_step(setup->lock, setup->shared_heap), config->threads);
    key = hash_step(hash_step(key, config->capacity), config->key_range);
    key = hash_step(key, (uintptr_t)current->subject->native);
    uint64_t length = 0;
    for (unsigned i = 0; current->is_long && i < current->part_end[PART_PREFIX]; i++) {
        const program_call *next = &setup->client.calls[i];
        const uint64_t fields[] = {next->made.method, current->callers[i], next->restarts,
                                   next->rising,      next->rounds,        next->repeat};
        for (size_t j = 0; j < COUNT_OF(fields); j++)
            key = hash_step(key, fields[j]);
        for (unsigned j = 0; j < MAX_ARGUMENTS; j++)
            key = hash_step(key, next->made.arguments[j]);
        length += program_rounds_of(next);
    }
    return length >= SHORTEST_KEPT_PREFIX && library.data_size < length * BYTES_PER_CALL ? key : 0;
}

void testbed_begin(testbed *out, const explored_object *subject, const testbed_setup *setup) {
    static uint64_t testbeds;
    const object *native = subject->native;
    *out = (testbed){.subject = subject,
                     .setup = *setup,
                     .patience = QUICK_PATIENCE,
                     .unjudged = setup->starving.length,
                     .target = subject->instrumented,
                     .config = testbed_config(subject, setup),
                     .is_long = program_is_long(&setup->client),
                     .linearizable = claim_is_linearizable(&subject->claimed),
                     .nonblocking = native->nonblocking,
                     .salt = scramble(++testbeds)};
    if (out->target.role == ROLE_REF) {
        object locked = *native;
        failure unused;
        locked.lock = setup->lock;
        library_find(&locked, &out->target, &unused);
    }
    for (unsigned i = setup->client.count; i-- > 0;) {
        unsigned part = setup->client.calls[i].part;
        out->callers[i] = (uint8_t)program_caller(&setup->client, native, i);
        out->lingering |= part == PART_SUFFIX ? 1U << out->callers[i] : 0;
        out->part_start[part] = (uint8_t)i;
        if (!out->part_end[part])
            out->part_end[part] = (uint8_t)(i + 1);
    }
    /* Thread 0 stops and starts again before the suffix, unless it must stay the same thread. */
    if (!native->callers.count)
        out->lingering &= ~1U;
    out->prefix_key = prefix_key_of(out);
}

void testbed_end(testbed *ended) {
    if (ended->trail.state)
        trail_free(&ended->trail);
    free(ended->more.prefix.results);
    free(ended->more.suffix.results);
    free(ended->more.unlisted);
    outcome_set_free(&ended->reference);
}
