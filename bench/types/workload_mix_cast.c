/* A group of single_caller goes to one thread, and any other method to all. That is not enough when
 * methods wait, since every thread might wait at once. So those methods are dealt out too, and a
 * casting is accepted only if every thread keeps going in a rehearsal on the plain reference. */
#include "types/workload_mix_cast.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/process.h"
#include "refs/plain.h"
#include "types/description.h"

enum { REHEARSALS = 8, TURNS_PER_THREAD = 1024, MOST_REHEARSED_THREADS = 2 * MAX_METHODS };
enum { REHEARSED_CALLS = 256, LONGEST_TURN = 8 };
static const double REHEARSAL_SECONDS = 30;

static unsigned weighted_methods(const workload_settings *settings) {
    unsigned methods = 0;
    for (unsigned i = 0; i < MAX_METHODS; i++)
        methods |= (unsigned)(settings->mix.weights[i] > 0) << i;
    return methods;
}

static unsigned group_methods(const call_limits *limits, unsigned group) {
    unsigned methods = 0;
    for (unsigned i = 0; i < MAX_METHODS; i++)
        methods |= (unsigned)(limits->group[i] == group) << i;
    return methods;
}

/* Deals the groups among `methods`, and then the free methods that wait, to `seats` threads. */
static unsigned deal(const call_limits *limits, unsigned methods, unsigned seat, unsigned seats) {
    unsigned unrestricted = methods & group_methods(limits, 0), dealt = 0;
    unsigned hand = unrestricted & ~limits->waiting, waiting = unrestricted & limits->waiting;
    for (unsigned group = 1; group <= MAX_METHODS; group++)
        if (methods & group_methods(limits, group) && dealt++ % seats == seat)
            hand |= methods & group_methods(limits, group);
    for (unsigned left = waiting; left; left &= left - 1, dealt++)
        hand |= dealt % seats == seat ? left & -left : 0;
    if (seat < dealt || !waiting)
        return hand;
    for (unsigned skipped = (seat - dealt) % (unsigned)__builtin_popcount(waiting); skipped--;)
        waiting &= waiting - 1;
    return hand | (waiting & -waiting);
}

unsigned mix_methods_of(const workload_settings *settings, unsigned thread) {
    const call_limits *limits = &settings->limits;
    unsigned methods = weighted_methods(settings), threads = settings->config.threads;
    if (!settings->mix.split)
        return deal(limits, methods, thread, threads);
    unsigned waiting = methods & limits->waiting;
    for (unsigned group = 1; group <= MAX_METHODS; group++)
        waiting |= waiting & group_methods(limits, group) ? group_methods(limits, group) : 0;
    return thread % 2 ? deal(limits, methods & waiting, thread / 2, threads / 2)
                      : deal(limits, methods & ~waiting, thread / 2, (threads + 1) / 2);
}

method_lottery mix_lottery(const workload_settings *settings, unsigned methods) {
    method_lottery lottery = {0};
    double total = 0, sum = 0;
    for (unsigned i = 0; i < MAX_METHODS; i++)
        total += methods >> i & 1 ? settings->mix.weights[i] : 0;
    for (unsigned i = 0, entry = 0; i < MAX_METHODS; i++) {
        if (methods >> i & 1) {
            sum += settings->mix.weights[i];
            lottery.methods[entry] = (uint8_t)i;
            lottery.below[entry++] = (uint64_t)(sum / total * 0x1p32);
        }
    }
    return lottery;
}

/* Shared with the child that runs the plug-in's plain code. */
typedef struct {
    workload_settings settings;
    const object *target;
    int64_t most_held; /* besides a value on every key */
    bool keeps_going, miscounts;
    unsigned ending;
} rehearsal;

typedef struct {
    rehearsal *owner;
    object reference;
    void *self;
    rng random;
    uint64_t values;
    int64_t held;
} stage;

static stage stage_create(rehearsal *owner, uint64_t seed) {
    stage made = {.owner = owner,
                  .reference = object_from_reference(owner->target->reference, LOCK_SPIN),
                  .random = rng_seeded(seed, 0)};
    made.self = object_create(&made.reference, &owner->settings.config);
    if (!made.self)
        _exit(EXIT_FAILURE);
    object_thread_start(&made.reference, made.self, 0);
    return made;
}

static void stage_destroy(stage *played) {
    object_thread_stop(&played->reference, played->self, 0);
    played->reference.destroy(played->self);
}

/* One real thread with index 0 plays every part, which obeys any single_caller. */
static gb_value try_call(stage *played, unsigned method_index) {
    const workload_settings *settings = &played->owner->settings;
    const object_type *type = played->reference.type;
    const method *called = &type->methods[method_index];
    bool adds = settings->mix.adding >> method_index & 1;
    bool takes = settings->mix.taking >> method_index & 1;
    if (adds && played->held + MAX_ARGUMENTS >= played->owner->most_held)
        return GB_NONE;
    operation made =
        mix_draw_call(settings, type, method_index, 0, &played->values, &played->random);
    const sequential *structure = played->reference.reference;
    gb_value result = plain_call(structure->plain, ((mksync *)played->self)->plain_instance, 0,
                                 method_index, made.arguments);
    bool waits = result ? result == GB_WAIT && !structure->plain->is_the_object
                        : structure->waiting_methods >> method_index & 1;
    bool succeeded = !waits && (result || !method_can_fail(called));
    played->held += succeeded ? adds - takes : 0;
    played->owner->miscounts |= takes && (succeeded ? played->held < 0 : played->held > 0);
    return waits ? GB_WAIT : succeeded;
}

/* Whether every thread still finishes calls in the second half. One that waits stays in its call.
 */
static bool rehearse_once(rehearsal *owner, uint64_t seed) {
    unsigned threads = owner->settings.config.threads;
    threads = threads < MOST_REHEARSED_THREADS ? threads : MOST_REHEARSED_THREADS;
    struct {
        method_lottery lottery;
        unsigned method;
        bool waits;
    } parts[MOST_REHEARSED_THREADS] = {0};
    for (unsigned i = 0; i < threads; i++)
        parts[i].lottery = mix_lottery(&owner->settings, mix_methods_of(&owner->settings, i));
    stage played = stage_create(owner, seed);
    uint64_t finishers = 0;
    for (unsigned turn = 0; turn < TURNS_PER_THREAD * threads; turn++) {
        unsigned thread = rng_below(&played.random, threads);
        for (unsigned calls = 1 + rng_below(&played.random, LONGEST_TURN); calls > 0; calls--) {
            if (!parts[thread].waits)
                parts[thread].method =
                    mix_draw_method(&parts[thread].lottery, (uint32_t)rng_next(&played.random));
            if ((parts[thread].waits = try_call(&played, parts[thread].method) == GB_WAIT))
                break;
            finishers |= (uint64_t)(2 * turn >= TURNS_PER_THREAD * threads) << thread;
        }
    }
    stage_destroy(&played);
    return finishers == ((uint64_t)1 << threads) - 1;
}

/* Makes `count` calls, and returns how many that could have been refused were not. */
static unsigned count_successes(stage *played, unsigned methods, unsigned count) {
    method_lottery lottery = mix_lottery(&played->owner->settings, methods);
    unsigned successes = 0;
    for (; count > 0; count--) {
        unsigned index = mix_draw_method(&lottery, (uint32_t)rng_next(&played->random));
        bool succeeded = try_call(played, index) == true;
        successes += succeeded && method_can_fail(&played->reference.type->methods[index]);
    }
    return successes;
}

/* The other methods go on succeeding without it, and never do once it has been called. */
static bool ends_life(rehearsal *owner, unsigned index) {
    unsigned others = weighted_methods(&owner->settings) & ~(1U << index), successes[2];
    for (unsigned called = 0; others && called < 2; called++) {
        stage played = stage_create(owner, index);
        if (called)
            try_call(&played, index);
        count_successes(&played, others, REHEARSED_CALLS);
        successes[called] = count_successes(&played, others, REHEARSED_CALLS);
        stage_destroy(&played);
    }
    return others && successes[0] && !successes[1];
}

static int rehearse(void *context) {
    rehearsal *owner = context;
    close(STDOUT_FILENO); /* what the plain version prints is no result */
    owner->keeps_going = true;
    for (unsigned seed = 0; owner->keeps_going && seed < REHEARSALS; seed++)
        owner->keeps_going = rehearse_once(owner, seed);
    for (unsigned i = 0; i < MAX_METHODS; i++)
        if (owner->settings.mix.weights[i] && ends_life(owner, i))
            owner->ending |= 1U << i;
    return EXIT_SUCCESS;
}

static unsigned first_idle_thread(const workload_settings *settings) {
    unsigned thread = 0;
    while (thread < settings->config.threads && mix_methods_of(settings, thread))
        thread++;
    return thread;
}

/* If the plain code fails here, the casting stands: the trials will report that failure. */
static bool try_casting(workload_settings *settings, const object *target) {
    if (first_idle_thread(settings) < settings->config.threads)
        return false;
    rehearsal *shared = allocate_shared(sizeof *shared);
    *shared = (rehearsal){
        .settings = *settings, .target = target, .most_held = (int64_t)settings->config.capacity};
    shared->settings.config.capacity += workload_is_keyed(target->type) ? keys_count(settings) : 0;
    bool accepted = !process_succeeded(process_isolate(rehearse, shared, REHEARSAL_SECONDS)) ||
                    shared->keeps_going;
    if (accepted) {
        settings->mix.ending = shared->ending;
        settings->mix.taking =
            shared->miscounts && !settings->may_strand ? 0 : settings->mix.taking;
    }
    free_shared(shared, sizeof *shared);
    return accepted;
}

bool mix_cast(workload_settings *settings, const object *target, failure *why) {
    unsigned waiting = weighted_methods(settings) & settings->limits.waiting;
    unsigned threads = settings->config.threads;
    settings->may_strand = waiting != 0;
    settings->mix.split = waiting && threads > 1;
    if (settings->mix.split && try_casting(settings, target))
        return true;
    settings->mix.split = false;
    unsigned busy = first_idle_thread(settings);
    if (busy < threads)
        return fail_with(why, "its single_caller leaves work for only %u thread%s", busy,
                         busy == 1 ? "" : "s");
    if ((!waiting || threads > 1) && try_casting(settings, target))
        return true;
    char *names = type_methods_text(target->type, waiting, " or ");
    failure_set(why, "a thread could wait for ever in %s", names);
    free(names);
    return false;
}
