#include "types/user/probe.h"

#include <fcntl.h>
#include <malloc.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/process.h"
#include "base/random.h"
#include "types/user/plain_faults.h"
#include "types/user/plain_pair.h"

enum { THREADS = 2, KEYS = 2, ROOMY = 64, LARGEST_BOUND_SOUGHT = 1 << 16 };
enum { EXPERIMENTS = 96, LONGEST_WARM_UP = 3, OBSERVATIONS = 8, WALKS = 32, LONGEST_WALK = 64 };
enum { CPU_SECONDS = 3 };
static const double WALL_SECONDS = 20;

/* In shared memory, since the probe runs in a child. */
typedef struct {
    user_type *type;
    unsigned methods;
    gb_config config;

    method_effect effects[MAX_METHODS];
    unsigned blocking_methods;
    size_t bound;
    bool is_one_block, states_merge;
    bool ranks_values, piles_up[MAX_METHODS];
} probe;

/* An instance, and what it is still sure to have room for. */
typedef struct {
    probe *owner;
    plain_pair pair;
    size_t room;
    bool mirrored; /* its values fall instead of rising */
} subject;

enum { MIRROR = 1000000 };

static subject subject_create(probe *owner, size_t capacity) {
    gb_config config = owner->config;
    config.capacity = capacity;
    return (subject){owner, plain_pair_create(owner->type, &config), capacity, false};
}

static unsigned count_arguments(const method *described, argument_kind kind) {
    unsigned count = 0;
    for (unsigned i = 0; i < MAX_ARGUMENTS; i++)
        count += described->arguments[i] == kind;
    return count;
}

/* Its values start at `value`. */
static operation draw(const probe *owner, unsigned method_index, gb_value value, rng *random) {
    operation made = {.method = method_index};
    for (unsigned i = 0; i < MAX_ARGUMENTS; i++) {
        argument_kind kind = owner->type->type.methods[method_index].arguments[i];
        made.arguments[i] = kind == ARGUMENT_KEY           ? 1 + rng_below(random, KEYS)
                            : kind == ARGUMENT_NUMBER      ? rng_below(random, GENERATED_NUMBERS)
                            : kind == ARGUMENT_FRESH_VALUE ? value++
                                                           : 0;
    }
    return made;
}

/* A call that might overfill the instance is left out. Thread 0 obeys any single_caller. */
static gb_value try_call(subject *tried, const operation *made) {
    const user_type *type = tried->owner->type;
    size_t values = count_arguments(&type->type.methods[made->method], ARGUMENT_FRESH_VALUE);
    if (values > tried->room || !tried->pair.instances[0])
        return GB_NONE;
    tried->room -= values;
    const method *called = &type->type.methods[made->method];
    operation given = *made;
    for (unsigned i = 0; tried->mirrored && i < MAX_ARGUMENTS; i++)
        if (called->arguments[i] == ARGUMENT_FRESH_VALUE)
            given.arguments[i] = MIRROR - given.arguments[i];
    gb_value result = plain_pair_call(&tried->pair, 0, &given);
    if (tried->mirrored && called->result == RESULT_VALUE && result && result != GB_WAIT)
        result = MIRROR - result;
    if (result == GB_WAIT && type->plain.is_the_object)
        plain_fault(type,
                    "is its own reference, but in .methods, %s returns GB_WAIT, which is -1; "
                    "only a plain method may",
                    type->type.methods[made->method].name);
    if (result == GB_WAIT)
        tried->owner->blocking_methods |= 1U << made->method;
    return result;
}

/* A digest of the results of `count` random calls. */
static uint64_t walk(subject *tried, unsigned count, gb_value value, rng *random) {
    uint64_t digest = 0;
    for (; count > 0; count--, value += MAX_ARGUMENTS) {
        operation made =
            draw(tried->owner, rng_below(random, tried->owner->methods), value, random);
        digest = hash_step(digest, try_call(tried, &made));
    }
    return digest;
}

/* What a client sees after a warm-up and the `count` calls. The seed fixes all but those calls. */
static uint64_t experiment_after(probe *owner, unsigned longest_warm_up, uint64_t seed,
                                 const operation *calls, unsigned count) {
    rng random = rng_seeded(seed, 0);
    subject tried = subject_create(owner, owner->config.capacity);
    walk(&tried, rng_below(&random, longest_warm_up + 1), 100, &random);
    /* Every experiment leaves the observations the same room, whatever its calls took. */
    size_t room =
        tried.room > 2 * (size_t)MAX_ARGUMENTS ? tried.room - 2 * (size_t)MAX_ARGUMENTS : 0;
    for (unsigned i = 0; i < count; i++)
        try_call(&tried, &calls[i]);
    tried.room = room;
    uint64_t digest = walk(&tried, OBSERVATIONS, 200, &random);
    plain_pair_destroy(&tried.pair);
    return digest;
}

static uint64_t experiment(probe *owner, uint64_t seed, const operation *calls, unsigned count) {
    return experiment_after(owner, LONGEST_WARM_UP, seed, calls, count);
}

static uint64_t long_walk(probe *owner, uint64_t seed, bool mirrored) {
    rng random = rng_seeded(seed, 4);
    subject tried = subject_create(owner, owner->config.capacity);
    tried.mirrored = mirrored;
    uint64_t digest = walk(&tried, LONGEST_WALK, 1, &random);
    owner->states_merge = plain_pair_hash(&tried.pair, &(uint64_t){0});
    plain_pair_destroy(&tried.pair);
    return digest;
}

/* A read is never noticed. An overwrite is, but not once a like call has followed it. */
static method_effect effect_of(probe *owner, unsigned index) {
    const method *described = &owner->type->type.methods[index];
    bool changes = false, accumulates = false;
    for (uint64_t seed = 0; seed < EXPERIMENTS && !accumulates; seed++) {
        rng first = rng_seeded(seed, 1), second = first;
        const operation calls[] = {draw(owner, index, 10, &first), draw(owner, index, 20, &second)};
        uint64_t after_one = experiment(owner, seed, calls + 1, 1);
        changes |= after_one != experiment(owner, seed, NULL, 0);
        accumulates |= after_one != experiment(owner, seed, calls, 2);
    }
    if (!count_arguments(described, ARGUMENT_FRESH_VALUE) && !changes && !accumulates)
        return EFFECT_READS;
    owner->piles_up[index] = accumulates && count_arguments(described, ARGUMENT_FRESH_VALUE);
    if (count_arguments(described, ARGUMENT_KEY))
        return EFFECT_ADDS; /* it may keep the key; find_takes looks again */
    if (!count_arguments(described, ARGUMENT_FRESH_VALUE))
        return EFFECT_UPDATES;
    /* A value that no short experiment shows may still be held, so it counts against capacity. */
    return changes && !accumulates ? EFFECT_UPDATES : EFFECT_ADDS;
}

/* Whether it hands back a value that `add` gave, and only once. */
static bool takes_from(probe *owner, unsigned take, unsigned add) {
    bool takes = false;
    for (uint64_t seed = 0; seed < OBSERVATIONS && !takes; seed++) {
        rng random = rng_seeded(seed, 2);
        subject tried = subject_create(owner, owner->config.capacity);
        operation added = draw(owner, add, 10, &random), taken = draw(owner, take, 0, &random);
        try_call(&tried, &added);
        gb_value first = try_call(&tried, &taken);
        takes = first >= 10 && first < 10 + MAX_ARGUMENTS && try_call(&tried, &taken) != first;
        plain_pair_destroy(&tried.pair);
    }
    return takes;
}

/* Whether it leaves a new instance as it was, even after `add` was given its key twice. */
static bool removes_key_of(probe *owner, unsigned take, unsigned add) {
    const method *methods = owner->type->type.methods;
    if (count_arguments(&methods[take], ARGUMENT_KEY) != 1 ||
        count_arguments(&methods[add], ARGUMENT_KEY) != 1)
        return false;
    bool add_shows = false;
    for (uint64_t seed = 0; seed < WALKS; seed++) {
        rng random = rng_seeded(seed, 5);
        operation added = draw(owner, add, 10, &random), taken = draw(owner, take, 0, &random);
        taken.arguments[method_argument(&methods[take], ARGUMENT_KEY)] =
            added.arguments[method_argument(&methods[add], ARGUMENT_KEY)];
        const operation calls[] = {added, added, taken};
        uint64_t untouched = experiment_after(owner, 0, seed, NULL, 0);
        if (experiment_after(owner, 0, seed, calls, COUNT_OF(calls)) != untouched ||
            experiment_after(owner, 0, seed, &taken, 1) != untouched)
            return false;
        add_shows |= experiment_after(owner, 0, seed, &added, 1) != untouched;
    }
    return add_shows;
}

static void find_takes(probe *owner) {
    for (unsigned take = 0; take < owner->methods; take++) {
        const method *described = &owner->type->type.methods[take];
        if (owner->effects[take] == EFFECT_READS ||
            count_arguments(described, ARGUMENT_FRESH_VALUE))
            continue;
        for (unsigned add = 0; add < owner->methods; add++)
            if (owner->effects[add] == EFFECT_ADDS &&
                (described->result == RESULT_VALUE ? takes_from(owner, take, add)
                                                   : removes_key_of(owner, take, add)))
                owner->effects[take] = EFFECT_TAKES;
    }
}

/* The largest power of two, up to `wanted`, that the reference accepts as its capacity, or 0. */
static size_t capacity_up_to(const probe *owner, size_t wanted) {
    gb_config config = owner->config;
    for (config.capacity = wanted; config.capacity; config.capacity /= 2) {
        plain_enter(owner->type, PLACE_CREATE);
        void *instance = plain_create(&owner->type->plain, &config);
        plain_enter(owner->type, PLACE_DESTROY);
        plain_destroy(&owner->type->plain, instance);
        plain_leave(owner->type);
        if (instance)
            break;
    }
    return config.capacity;
}

/* Repeats one call, since a method that waits only after very many would escape the walks. */
static void repeat_until_refused(probe *owner, unsigned index, size_t capacity) {
    const method *described = &owner->type->type.methods[index];
    bool adds = owner->effects[index] == EFFECT_ADDS && !count_arguments(described, ARGUMENT_KEY);
    size_t values = count_arguments(described, ARGUMENT_FRESH_VALUE);
    rng random = rng_seeded(0, 3);
    subject tried = subject_create(owner, capacity);
    for (size_t held = 0, made = 0; made < capacity && held + values <= capacity; made++) {
        operation next = draw(owner, index, 1 + held, &random);
        gb_value result = try_call(&tried, &next);
        if (result == GB_WAIT || (adds && described->result == RESULT_BOOL && !result)) {
            owner->bound = adds && held > owner->bound ? held : owner->bound;
            break;
        }
        held += values;
    }
    plain_pair_destroy(&tried.pair);
}

static void confine_child(bool is_silent) {
    int sink = open("/dev/null", O_WRONLY | O_CLOEXEC);
    dup2(sink, STDOUT_FILENO);
    if (is_silent)
        dup2(sink, STDERR_FILENO);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    setrlimit(RLIMIT_CPU, &(struct rlimit){CPU_SECONDS, CPU_SECONDS});
}

/* It was a block of that size if malloc hands it out again. If it was not, asking may crash. */
static int look_for_block(void *context) {
    probe *owner = context;
    confine_child(true);
    gb_config config = owner->config;
    config.capacity = 1;
    void *instance = plain_create(&owner->type->plain, &config);
    uintptr_t address = (uintptr_t)instance;
    size_t size = malloc_usable_size(instance);
    plain_destroy(&owner->type->plain, instance);
    void *again = size ? malloc(size) : NULL;
    owner->is_one_block = again && (uintptr_t)again == address;
    free(again);
    return EXIT_SUCCESS;
}

static int run_probe(void *context) {
    probe *owner = context;
    confine_child(false);
    owner->config.capacity = capacity_up_to(owner, ROOMY);
    if (!owner->config.capacity) {
        subject_create(owner, 1); /* notes it if the object itself can be created */
        return EXIT_SUCCESS;
    }
    for (unsigned i = 0; i < owner->methods; i++)
        owner->effects[i] = effect_of(owner, i);
    find_takes(owner);
    for (uint64_t seed = 0; seed < WALKS; seed++)
        owner->ranks_values |= long_walk(owner, seed, false) != long_walk(owner, seed, true);
    /* An add may cost as much as the object holds, so go far only while it is cheap. */
    for (size_t most = ROOMY; most <= LARGEST_BOUND_SOUGHT && !owner->bound; most *= 2) {
        for (unsigned i = 0; i < owner->methods; i++)
            repeat_until_refused(owner, i, capacity_up_to(owner, most));
        if (clock() > CLOCKS_PER_SEC / 4)
            break;
    }
    return EXIT_SUCCESS;
}

static void adopt(const probe *found) {
    object_type *type = &found->type->type;
    const method *observer = NULL;
    for (unsigned i = 0; i < found->methods; i++) {
        method *described = &type->methods[i];
        described->effect = found->effects[i];
        described->piles_up = found->piles_up[i];
        bool observes = described->result != RESULT_NOTHING &&
                        (described->effect == EFFECT_TAKES || described->effect == EFFECT_READS);
        bool drains = described->effect == EFFECT_TAKES && !method_arity(described);
        if (observes && (!observer || (drains && observer->effect != EFFECT_TAKES)))
            observer = described;
    }
    type->ranks_values = found->ranks_values;
    type->observer = observer ? observer->name : NULL;
    found->type->reference.blocking_methods |= found->blocking_methods;
    found->type->reference.states_stay_apart = !found->states_merge;
    found->type->reference.bound = found->bound;
}

bool user_type_probe(const object *target, failure *why) {
    if (!target->type->user_defined || user_type_of(target->type)->probed)
        return true;
    probe *owner = allocate_shared(sizeof *owner);
    *owner = (probe){.type = user_type_of(target->type),
                     .methods = type_method_count(target->type),
                     .config = {.threads = THREADS, .key_range = KEYS}};
    for (unsigned i = 0; i < owner->methods; i++)
        owner->effects[i] = count_arguments(&target->type->methods[i], ARGUMENT_FRESH_VALUE)
                                ? EFFECT_ADDS
                                : EFFECT_UPDATES;
    owner->type->probed = true;
    process_isolate(look_for_block, owner, WALL_SECONDS);
    owner->type->is_one_block = owner->is_one_block;
    /* If an object that is its own reference crashes here, the sequential mode will say so. */
    bool finished = process_succeeded(process_isolate(run_probe, owner, WALL_SECONDS));
    adopt(owner);
    free_shared(owner, sizeof *owner);
    return plain_is_sound(target->type, !finished, why);
}
