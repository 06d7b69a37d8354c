/* One client on one object under one memory model, set up to be executed many times. */
#pragma once

#include "check/check.h"
#include "check/trail.h"
#include "explore/searches/cycle.h"
#include "refine/outcomes.h"

/* An object, loaded for exploring in this process. */
typedef struct {
    const object *native;
    object instrumented;
    claim claimed;
} explored_object;

/* `library` comes from instrumented_library_for. Once per process. */
bool explored_object_open(explored_object *out, const object *native, claim claimed,
                          const char *library_path, failure *why);

/* Holds no pointer into a process's own memory, so workers can hand it over. */
typedef struct {
    program client;
    memory_kind memory;
    bool shared_heap;
    lock_kind lock; /* when the object is a reference */
    bool ample;     /* the capacity is program_config's, even where less would do */
    bool hasty;     /* after a kept prefix, most executions leave a large object undestroyed */
    cycle starving; /* if it has a length, it takes the place of any strategy */
} testbed_setup;

/* What a long client's calls returned, beyond the last round of each repeat in a thread. */
typedef struct {
    struct result_list {
        gb_value *results;
        size_t count, capacity;
    } prefix, suffix;
    call *unlisted; /* the threads', in the order of their returns */
    size_t unlisted_count, unlisted_capacity;
} long_results;

/* Follows the repeats of an execution. */
typedef struct repeat_watcher {
    /* Called before each call of a repeat. False, at a round's first call, makes that the last. */
    bool (*goes_on)(struct repeat_watcher *self, const program_walk *next);
} repeat_watcher;

typedef struct {
    const explored_object *subject;
    testbed_setup setup;
    unsigned patience;
    bool traced;
    bool unjudged;                           /* results are not compared with the reference */
    uint8_t index_mask[MAX_PROGRAM_THREADS]; /* xor-ed into the index that each thread passes on */
    repeat_watcher *watcher;                 /* optional */

    /* Of the last execution. */
    gb_value results[MAX_PROGRAM_CALLS];
    long_results more;
    const execution_result *last;
    finding found;
    bool answered; /* every call has returned, or waits as the reference would */

    object target;
    gb_config config;
    void *self;
    uint8_t callers[MAX_PROGRAM_CALLS];
    uint8_t part_start[PART_SUFFIX + 1], part_end[PART_SUFFIX + 1];
    unsigned started, lingering; /* threads: past thread_start; with calls in the suffix */
    bool is_long;
    uint64_t prefix_key; /* names the state after the prefix, if that is worth keeping; or 0 */
    bool may_skip_prefix;
    unsigned executions;
    bool linearizable, nonblocking; /* what the object claims */
    uint64_t salt;
    const sequential *held_to; /* the reference, with the object's bound */
    state_trail trail;         /* an instance of it, made when first needed */
    trail_mark trail_start;    /* its first state, or for a long client the one after the prefix */
    bool prefix_matches;
    outcome_set reference; /* listed only if an execution gets stuck */
} testbed;

/* What create is given. */
gb_config testbed_config(const explored_object *subject, const testbed_setup *setup);

void testbed_begin(testbed *out, const explored_object *subject, const testbed_setup *setup);
void testbed_end(testbed *ended);
