/* Puts a long client together, part by part in the order of program.calls. No value comes twice. */
#pragma once

#include "refine/program.h"

enum { LONGEST_PATTERN = 2 };

/* A call or two that a long client makes over and over. */
typedef struct {
    uint8_t methods[LONGEST_PATTERN], length;
    uint8_t held;   /* values that are added before its first round */
    bool drains;    /* as is one for each of its rounds */
    bool keys_rise; /* each round has a new key */
    bool restarts;  /* a new thread makes each round */
} pattern;

/* The key of its calls in that round. */
static inline gb_value pattern_key(const pattern *repeated, uint32_t round) {
    return 1 + (gb_value)repeated->held + (repeated->keys_rise ? round : 0);
}

typedef struct {
    program client;
    const object *target;
    unsigned caller; /* of what is now added to the prefix */
    gb_value plain_values, repeated_values;
} client_builder;

client_builder builder_start(const object *target, program_sizes asked);

/* Rounds `first` to `first + rounds - 1` of the pattern; there may be none. */
void builder_add_rounds(client_builder *built, unsigned part, const pattern *repeated,
                        uint32_t first, uint32_t rounds);
/* The prefix that the pattern needs before that many rounds. */
void builder_prepare_for(client_builder *built, const pattern *repeated, uint32_t rounds);
void builder_add_call(client_builder *built, unsigned part, unsigned method_index, gb_value key);

/* Adds at least `calls` random ones that the thread may make, with keys up to about `key`. */
void builder_draw_calls(client_builder *built, unsigned thread, unsigned calls, gb_value key,
                        rng *random);

/* Whether every thread has a call, the client is allowed, and it never waits for ever. */
bool builder_is_sound(const client_builder *built);
/* The same; if so the client gets a suffix, unless that would wait. */
bool builder_finish(client_builder *built);

/* For a target whose reference refuses or waits when it is full: a random client that fills it,
 * empties it and takes it round, and whose threads then meet at or near full, empty or the wrap.
 * False if the target has no such bound, or this draw gave no client. */
bool program_at_bound(const object *target, rng *random, program *out);
/* The same for an object that has room for only `room` values, whatever it does with more. */
bool program_within_room(const object *target, size_t room, rng *random, program *out);
