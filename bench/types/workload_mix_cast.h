/* Which thread of the `mix` workload calls which methods, and with what arguments. */
#pragma once

#include "types/workload_keys.h"

/* A bit for each method that the thread calls. */
unsigned mix_methods_of(const workload_settings *settings, unsigned thread);

/* Chooses the casting, and fills in the rest of settings->mix, by trying the reference. */
bool mix_cast(workload_settings *settings, const object *target, failure *why);

/* A thread's methods, for drawing by weight. */
typedef struct {
    uint64_t below[MAX_METHODS]; /* a 32-bit draw picks the first entry that it is below */
    uint8_t methods[MAX_METHODS];
} method_lottery;

method_lottery mix_lottery(const workload_settings *settings, unsigned methods);

static inline unsigned mix_draw_method(const method_lottery *lottery, uint32_t draw) {
    unsigned entry = 0;
    while (draw >= lottery->below[entry])
        entry++;
    return lottery->methods[entry];
}

/* *values counts the fresh values that `thread` has used. */
static inline operation mix_draw_call(const workload_settings *settings, const object_type *type,
                                      unsigned method_index, unsigned thread, uint64_t *values,
                                      rng *random) {
    const argument_kind *kinds = type->methods[method_index].arguments;
    operation made = {.method = method_index};
    for (unsigned i = 0; i < MAX_ARGUMENTS && kinds[i] != ARGUMENT_NONE; i++) {
        if (kinds[i] == ARGUMENT_FRESH_VALUE)
            made.arguments[i] =
                (((*values)++ * settings->config.threads + thread) & GB_MAX_VALUE >> 1) + 1;
        else if (kinds[i] == ARGUMENT_KEY)
            made.arguments[i] =
                key_numbered(settings, 1 + rng_below(random, (uint32_t)keys_count(settings)));
        else
            made.arguments[i] = rng_below(random, GENERATED_NUMBERS);
    }
    return made;
}
