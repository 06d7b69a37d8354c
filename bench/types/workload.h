/* What the threads of a trial do to an object, and how to tell afterwards that it kept count. The
 * driver and the cache model both run these, so `run` never waits for another thread, and tells the
 * time only by its stopwatch. */
#pragma once

#include <stdatomic.h>

#include "base/random.h"
#include "types/object.h"

typedef enum { KEYS_DENSE, KEYS_SCATTERED, KEYS_STRIDED, KEY_LAYOUT_COUNT } key_layout;

/* What an object demands of its callers. Its locked reference is held to the same. */
typedef struct {
    uint8_t group[MAX_METHODS]; /* of single_caller, from 1; 0 if any thread may call the method */
    unsigned waiting;           /* a bit for each method that may wait */
    uint64_t bound;             /* 0 for none */
} call_limits;

/* What a workload that draws its methods by weight knows of them. The sets have a bit for each. */
typedef struct {
    uint32_t weights[MAX_METHODS];
    unsigned adding, taking; /* raise and lower the number of values held, when they succeed */
    unsigned ending;         /* after one of these, every call that can be refused is */
    bool split;              /* the methods that wait are left to the odd threads */
} method_mix;

typedef struct {
    gb_config config;
    uint64_t seed;
    uint64_t initial;        /* values or keys held when the trial starts */
    unsigned update_percent; /* of calls, for workloads that also read */
    double zipf_exponent;
    unsigned merge_interval; /* replicated types: calls between two exchanges of state */
    key_layout keys;
    unsigned key_shift; /* config.key_range is the number of keys, shifted left by this */
    uint64_t rate;      /* scheduled workloads: adds a second */
    bool paced;         /* the driver works in private between calls */
    unsigned verifier;  /* the thread that runs `verify` */
    bool finite;        /* the window has no warm-up, and ends when the threads have finished */
    bool may_strand;    /* a thread may be left waiting in a call once the others stop */
    call_limits limits;
    method_mix mix;
} workload_settings;

/* For a workload that times something other than single calls. */
typedef struct stopwatch {
    uint64_t (*now)(void);
    /* Notes that `count` things each took from `start` until `end`. */
    void (*record)(const struct stopwatch *watch, uint64_t start, uint64_t end, uint64_t count);
    uint64_t origin; /* when the threads began */
    void *context;
} stopwatch;

/* A count and a checksum that ignores order. */
typedef struct {
    uint64_t count, sum;
} tally;

typedef struct {
    const object *target;
    void *self;
    void *twin; /* a second instance, for a workload that asks for one */
    const workload_settings *settings;
    void *shared; /* from the workload's prepare */
} workload_trial;

typedef struct {
    _Alignas(2 * GB_CACHE_LINE) workload_trial trial;
    unsigned thread;
    rng random;
    uint64_t calls;             /* made by run */
    uint64_t empty_calls;       /* of those: found nothing, changed nothing or were refused */
    uint64_t effective_updates; /* of those: changed what a map or set holds */
    tally added, taken;
    uint64_t scratch[4]; /* the workload's own */
    bool finished;       /* a finite workload has nothing left for this thread */
    stopwatch watch;
} workload_thread;

/* A figure a workload observed, such as disorder; `name` stays NULL if there is none. */
typedef struct {
    const char *name;
    double value;
} workload_statistic;

typedef struct workload {
    const char *name;
    const char *summary;
    unsigned fewest_threads, most_threads; /* each 0 for no limit */
    bool standard;                         /* one of the few that give a fair picture of the type */
    bool reads;          /* calls EFFECT_READS methods, so a reader-writer lock is a baseline */
    bool counts_updates; /* keeps effective_updates */
    bool weighted;       /* obeys the weights of --mix */
    bool scheduled;      /* obeys --rate */
    bool timed;          /* its stopwatch gives the latencies */
    bool needs_twin;
    bool finite; /* always a fixed amount of work, which may take several durations */

    /* Optional: changes the usual settings, before the user's options apply. */
    void (*defaults)(workload_settings *settings);
    /* Optional: adapts the settings to `target` and to settings->limits, or says why that cannot be
     * done at this thread count. Without it, an object whose single_caller is not its type's gets
     * one thread. */
    bool (*fit)(workload_settings *settings, const object *target, failure *why);
    /* Optional: what the threads share: that many zeroed bytes, or what `prepare` makes without
     * calling the object. Without `release` it is given to free. */
    size_t shared_bytes;
    void *(*prepare)(const workload_settings *settings);
    void (*release)(void *shared);
    /* Optional: runs on thread 0 before the others start. */
    void (*prefill)(workload_thread *first);
    /* Makes about `calls` calls, fewer if it must wait for another thread, and counts them. */
    void (*run)(workload_thread *thread, unsigned calls);
    /* Optional: lets go of what the thread holds, so that the others can stop too. */
    void (*finish)(workload_thread *thread);
    /* Optional: runs untimed on every thread after `finish`, to gather a statistic. */
    void (*observe)(workload_thread *thread);
    /* Optional: runs on the verifier once all have stopped. False if something was lost or
     * invented. */
    bool (*verify)(workload_thread *threads, workload_statistic *observed, failure *why);
} workload;

static inline __attribute__((always_inline)) gb_value workload_call(const workload_thread *thread,
                                                                    unsigned method_index,
                                                                    gb_value first,
                                                                    gb_value second) {
    return object_call(thread->trial.target, thread->trial.self, thread->thread, method_index,
                       first, second);
}

/* The private work between two calls of a paced workload. */
static inline uint64_t paced_think_ns(rng *random) {
    enum { SHORTEST = 50, LONGEST = 150 };
    return SHORTEST + rng_below(random, LONGEST - SHORTEST + 1);
}

static inline bool workload_may_wait(const workload_thread *thread, unsigned method_index) {
    return thread->trial.settings->limits.waiting >> method_index & 1 ||
           object_method_may_block(thread->trial.target, method_index);
}

static inline bool workload_is_locked(const workload_thread *thread) {
    return thread->trial.target->methods[0].shape == SHAPE_LOCKED;
}

/* workload_call with no branch, for a hot loop that is compiled once for each constant `locked`.
 * `shape` is the one that plug-ins give the method. */
static inline __attribute__((always_inline)) gb_value
workload_call_known(const workload_thread *thread, bool locked, unsigned method_index,
                    method_shape shape, gb_value first, gb_value second) {
    if (thread->trial.target->methods[method_index].shape != (locked ? SHAPE_LOCKED : shape))
        __builtin_unreachable();
    return workload_call(thread, method_index, first, second);
}

/* The same with one branch, where the loop is not worth compiling twice. */
static inline __attribute__((always_inline)) gb_value
workload_call_as(const workload_thread *thread, unsigned method_index, method_shape shape,
                 gb_value first, gb_value second) {
    if (thread->trial.target->methods[method_index].shape == shape)
        return workload_call_known(thread, false, method_index, shape, first, second);
    return workload_call_known(thread, true, method_index, shape, first, second);
}

/* A value that no other call of the trial uses, as long as each one is tallied in `added`. */
static inline gb_value workload_fresh_value(const workload_thread *thread) {
    gb_value value = thread->added.count * thread->trial.settings->config.threads + thread->thread;
    return (value & GB_MAX_VALUE >> 1) + 1;
}

enum { TALLY_OFFSET = 0x7fffffed };

/* One multiplication, yet no exchange of one value for another leaves the sum as it was, and those
 * that keep the plain sum rarely keep the squares. */
static inline void tally_add(tally *total, gb_value value) {
    total->count++;
    atomic_signal_fence(memory_order_seq_cst); /* or gcc makes one slow vector addition of both */
    total->sum += value * (value + TALLY_OFFSET);
}

/* How many more things the threads added than they took. */
int64_t workload_held(const workload_thread *threads);
/* Whether the threads took exactly what they added. `things` names them in the failure. */
bool workload_tallies_agree(const workload_thread *threads, const char *things, failure *why);
