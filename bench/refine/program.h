/* A client: a prefix, a few threads side by side, then a suffix.
 *
 *     push(1); pop() || push(2)                  two threads
 *     push(1); { pop() || pop() }; pop()         with a prefix and a suffix
 *     iter() { pop() } || push(2)                pop runs inside iter's first callback
 *     {get(1); has(5)} || {put(1, 5)}            as papers write it
 *     repeat 99 { push(1..) }; { pop() }         push(1) to push(99)
 *     push(1)@1; { pop() || pop() }              thread 1 makes the push; otherwise thread 0 does
 *     pop(); restart; pop() || push(1)           a new thread takes over index 0
 *     capacity=64; push(1) || pop()              what create is asked for */
#pragma once

#include "base/random.h"
#include "types/object.h"

enum { MAX_PROGRAM_THREADS = 8, MAX_GENERATED_THREADS = 4 };
enum { MAX_PROGRAM_CALLS = 48, MAX_PROGRAM_KEY = 1 << 20 };

/* With every repeat spelt out. */
enum { MAX_PROGRAM_LENGTH = 1 << 22 };

/* A call's part: a thread's index, or one of these. */
enum { PART_PREFIX = MAX_PROGRAM_THREADS, PART_SUFFIX };

typedef struct {
    operation made;
    uint8_t part;
    /* Runs in the first callback of the call before it, which counts as over at that moment. */
    bool nested;
    bool restarts;  /* a new thread takes over the index just before this call */
    uint8_t caller; /* in the prefix or suffix; program_caller says who really makes it */

    /* Neighbours with the same part and `repeat`, if that is not 0, are made `rounds` times over.
     */
    uint8_t repeat;
    uint8_t rising; /* bit i: argument i grows by one each round */
    uint32_t rounds;
} program_call;

/* The least that create is asked for; each may be 0. */
typedef struct {
    size_t capacity;
    uint64_t key_range;
    unsigned threads;
    bool overfills; /* it adds past the capacity on purpose, since the object is bounded */
} program_sizes;

typedef struct {
    const object_type *type;
    unsigned threads;
    unsigned count;
    program_sizes asked;
    program_call calls[MAX_PROGRAM_CALLS]; /* the prefix, each thread in turn, then the suffix */
} program;

/* Refuses calls that `target` lacks or that its type does not allow. */
bool program_parse(const char *text, const object *target, program *out, failure *why);
/* What program_parse reads back; the caller frees it. */
char *program_text(const program *client);

/* A small configuration, so that slow paths are near. It has room for all that the threads add. */
gb_config program_config(const program *client);
/* The smallest that will do if a take finds nothing only when nothing is held. */
gb_config program_tight_config(const program *client);

static inline bool part_is_thread(unsigned part) {
    return part < MAX_PROGRAM_THREADS;
}

static inline uint32_t program_rounds_of(const program_call *made) {
    return made->repeat ? made->rounds : 1;
}

/* `round` counts from 0. */
static inline operation program_call_in_round(const program_call *made, uint32_t round) {
    operation result = made->made;
    for (unsigned i = 0; i < MAX_ARGUMENTS; i++)
        result.arguments[i] += made->rising >> i & 1 ? round : 0;
    return result;
}

/* The first call of the repeat that holds call `index`, and the one after its last. A call in no
 * repeat counts as a repeat of its own. */
unsigned program_repeat_start(const program *client, unsigned index);
unsigned program_repeat_end(const program *client, unsigned index);
/* Changes the whole repeat that holds call `index`. One round leaves plain calls. */
void program_set_rounds(program *client, unsigned index, uint32_t rounds);

/* How many calls it makes in all. */
uint64_t program_length(const program *client);
bool program_is_long(const program *client);
bool program_repeats_in_threads(const program *client);

/* Spells out one part, call by call:
 *
 *     for (program_walk walk = program_walk_part(client, part); program_walk_next(&walk);) */
typedef struct {
    operation made;
    unsigned index; /* in client->calls */
    uint32_t round;
    bool last_round;

    const program *client;
    unsigned part, next, repeat_start, repeat_end;
} program_walk;

program_walk program_walk_part(const program *client, unsigned part);
bool program_walk_next(program_walk *walk);

/* Whether some order of its calls leaves a thread waiting for ever on the reference. */
bool program_may_block(const program *client, const object *target);

/* Gives a client that has no suffix one that drains or reads the object and never blocks. */
void program_add_suffix(program *client, const object *target);

/* Every client with a suffix that cannot block for ever on the reference, smallest first, without
 * those that differ only in the names of threads or values. The order never varies. */
typedef struct program_generator program_generator;
program_generator *program_generator_create(const object *target);
bool program_generator_next(program_generator *generator, program *out);
void program_generator_free(program_generator *generator);

/* A random client of that kind, with about `calls` calls on `threads` threads. */
void program_random(const object *target, rng *random, unsigned threads, unsigned calls,
                    program *out);

/* Drops calls and threads while `still_fails` says the smaller client does. */
void program_shrink(program *client, const object *target,
                    bool (*still_fails)(const program *smaller, void *context), void *context);
