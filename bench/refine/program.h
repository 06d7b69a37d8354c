/* A small client: a prefix, a few threads side by side, then a suffix.
 *
 *     push(1); pop() || push(2)                  two threads
 *     push(1); { pop() || pop() }; pop()         with a prefix and a suffix
 *     iter() { pop() } || push(2)                pop runs inside iter's first callback
 *     {get(1); has(5)} || {put(1, 5)}            as papers write it
 *
 * Thread 0 runs the prefix and the suffix too. */
#pragma once

#include "base/random.h"
#include "types/object.h"

enum { MAX_PROGRAM_THREADS = 4, MAX_PROGRAM_CALLS = 48, MAX_PROGRAM_KEY = 65536 };

/* A call's part: a thread's index, or one of these. */
enum { PART_PREFIX = MAX_PROGRAM_THREADS, PART_SUFFIX };

typedef struct {
    operation made;
    uint8_t part;
    /* Runs in the first callback of the call before it, which counts as over at that moment. */
    bool nested;
} program_call;

typedef struct {
    const object_type *type;
    unsigned threads;
    unsigned count;
    program_call calls[MAX_PROGRAM_CALLS]; /* the prefix, each thread in turn, then the suffix */
} program;

/* Refuses calls that `target` lacks or that its type does not allow. */
bool program_parse(const char *text, const object *target, program *out, failure *why);
/* What program_parse reads back; the caller frees it. */
char *program_text(const program *client);

/* The tightest configuration that the contract allows, so that slow paths are near. */
gb_config program_config(const program *client);

/* Whether the type allows each thread its calls, and the target's single_caller does. */
bool program_is_allowed(const program *client, const object *target);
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
