/* A cycle of calls is drawn once and then repeated with new values. A container stays nearly full,
 * since a wrap often goes wrong only for the values that are held on both sides of it. */
#include "refine/sequential/endurance.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "base/clock.h"
#include "base/large.h"
#include "base/memory.h"
#include "base/text.h"
#include "refine/draw.h"
#include "refine/finding.h"
#include "refine/sequential/player.h"

enum { CYCLE = 250, LONGEST_CYCLE = CYCLE + 2 * LONGEST_PHRASE, SWING = 6 };
enum {
    USUAL_CAPACITY = 128,
    LARGEST_FILLED = 1 << 16,
    KEYS = 4,
    CALLS_SHOWN = 16,
    MEMORY_PARTS = 16
};
enum { LOOKS_BETWEEN_MEMORY_CHECKS = 1024 };

typedef struct {
    operation made;
    uint8_t fresh; /* a bit for each argument that takes a new value */
} cycle_call;

/* In shared memory. */
typedef struct {
    vital_signs signs;
    const refine_job *job;
    double deadline;
    gb_config config;
    uint64_t calls;
    bool differed;
    gb_value expected;
    struct {
        operation made;
        gb_value result;
    } last[CALLS_SHOWN];
    uint64_t returned;
} endurance;

bool endurance_applies(const object *target) {
    for (unsigned i = 0; i < MAX_METHODS; i++)
        if (target->type->methods[i].choices > 1)
            return false;
    return true;
}

static cycle_call cycle_call_of(const object_type *type, operation made) {
    cycle_call out = {made, 0};
    for (unsigned i = 0; i < MAX_ARGUMENTS; i++)
        out.fresh |=
            (uint8_t)((type->methods[made.method].arguments[i] == ARGUMENT_FRESH_VALUE) << i);
    return out;
}

/* The target's method that adds or takes one value and no key, or -1. */
static int moving_method(const object *target, method_effect effect) {
    int found = target_method_that(target, effect);
    if (found < 0)
        return -1;
    operation made = operation_of(target->type, (unsigned)found, 1, 1);
    return abs(operation_growth(target->type, &made)) == 1 && !operation_key(target->type, &made)
               ? found
               : -1;
}

/* Starts with an add, and ends as it starts, with room for `swing` more. 0 if the target is not
 * such a container. */
static size_t draw_container_cycle(call_source *source, size_t swing, cycle_call *calls) {
    const object *target = source->target;
    int add = moving_method(target, EFFECT_ADDS), take = moving_method(target, EFFECT_TAKES);
    size_t count = 0;
    for (size_t adds = 0, held = 0; add >= 0 && take >= 0 && (adds < CYCLE / 2 || held);) {
        bool adding = !held || (held < swing && adds < CYCLE / 2 && rng_below(source->random, 2));
        calls[count++] =
            cycle_call_of(target->type, draw_call_of(source, (unsigned)(adding ? add : take)));
        held = adding ? held + 1 : held - 1;
        adds += adding;
    }
    return count;
}

static size_t draw_any_cycle(call_source *source, cycle_call *calls) {
    const object_type *type = source->target->type;
    for (unsigned i = 0; i < MAX_METHODS; i++)
        source->weights[i] *= type->methods[i].optional                 ? 0
                              : type->methods[i].effect == EFFECT_READS ? 1
                                                                        : 3;
    size_t count = 0;
    operation phrase[LONGEST_PHRASE];
    for (unsigned length; count < CYCLE && (length = draw_phrase(source, phrase));)
        for (unsigned i = 0; i < length; i++)
            calls[count++] = cycle_call_of(type, phrase[i]);
    return count;
}

/* Returns how many calls it made. A container's cycle keeps within its room by itself. */
static size_t play(endurance *work, player *both, const cycle_call *calls, size_t count,
                   bool counts_held, gb_value *value) {
    uint64_t made_before = work->calls;
    for (const cycle_call *next = calls; next < calls + count && !work->differed; next++) {
        operation *made = &work->last[work->calls % CALLS_SHOWN].made;
        *made = next->made;
        for (unsigned rest = next->fresh; rest; rest &= rest - 1)
            made->arguments[__builtin_ctz(rest)] = ++*value;
        if (counts_held && player_would_overfill(both, made))
            continue;
        gb_value expected = player_ask_reference(both, 0, made);
        if (expected == SEQUENTIAL_BLOCKED)
            continue;
        if (both->thread)
            player_switch_thread(both, 0);
        gb_value *result = &work->last[work->calls++ % CALLS_SHOWN].result;
        *result = object_perform(both->target, both->self, 0, made);
        work->returned = work->calls;
        if (*result != expected) {
            work->differed = true;
            work->expected = expected;
        }
        if (counts_held)
            player_count_held(both, made, expected);
        vital_signs_beat(&work->signs, 0);
    }
    return work->calls - made_before;
}

/* Some objects grow with every call, by design. */
static bool has_grown_too_large(void) {
    struct rusage used;
    return getrusage(RUSAGE_SELF, &used) == 0 &&
           (size_t)used.ru_maxrss * 1024 > memory_ceiling() / MEMORY_PARTS;
}

static bool can_create(const object *target, gb_config config, size_t capacity) {
    config.capacity = capacity;
    void *self = object_create(target, &config);
    if (self)
        target->destroy(self);
    return self != NULL;
}

/* All that an object of fixed size holds, or 0 if it cannot be created at all. */
static size_t choose_capacity(const object *target, gb_config config) {
    if (can_create(target, config, LARGEST_FILLED))
        return USUAL_CAPACITY;
    size_t accepted = 0;
    for (size_t step = LARGEST_FILLED / 2; step; step /= 2)
        accepted += can_create(target, config, accepted + step) ? step : 0;
    return accepted;
}

static void endure(void *context) {
    endurance *work = context;
    const object *target = work->job->target;
    player both;
    if (target->reference->bound && !target->options.bound &&
        can_create(target, work->config, target->reference->bound))
        work->config.capacity = target->reference->bound;
    else
        work->config.capacity = choose_capacity(target, work->config);
    if (!work->config.capacity || !player_begin(&both, target, &work->config))
        return;
    size_t room = target->options.bound ? target->options.bound(both.self) : work->config.capacity;
    room = !room || room > LARGEST_FILLED ? USUAL_CAPACITY : room;
    size_t swing = room > SWING + 2 ? SWING : room > 2 ? room - 2 : 1;
    rng random = rng_seeded(work->job->seed, CYCLE);
    call_source source = call_source_for(target, &random, (uint32_t)work->config.key_range);
    cycle_call calls[LONGEST_CYCLE];
    size_t count = draw_container_cycle(&source, swing, calls);
    gb_value value = 0;
    for (size_t held = 0; count && held < room - swing; held++)
        play(work, &both, calls, 1, false, &value);
    bool counts_held = !count;
    count = count ? count : draw_any_cycle(&source, calls);
    for (uint64_t looks = 1; now_seconds() < work->deadline; looks++)
        if (!play(work, &both, calls, count, counts_held, &value) ||
            (looks % LOOKS_BETWEEN_MEMORY_CHECKS == 0 && has_grown_too_large()))
            break;
    player_end(&both, !work->differed);
}

/* The slot after the last call may hold one that was left out, so it is not shown. */
static history last_calls(const endurance *work, call *calls) {
    size_t count = 0;
    for (uint64_t n = work->calls < CALLS_SHOWN ? 0 : work->calls - CALLS_SHOWN + 1;
         n < work->calls; n++) {
        const operation *made = &work->last[n % CALLS_SHOWN].made;
        calls[count++] = (call){.start = 2 * n + 1,
                                .end = n < work->returned ? 2 * n + 2 : CALL_PENDING,
                                .arguments = ARGUMENTS_OF(made->arguments),
                                .result = work->last[n % CALLS_SHOWN].result,
                                .method = (uint8_t)made->method};
    }
    return history_of(work->job->target, work->config, calls, count);
}

static void report_failure(const endurance *work, process_end end, refine_result *result) {
    call calls[CALLS_SHOWN];
    history recorded = last_calls(work, calls);
    char *summary = text_format("at call %" PRIu64 " on one object, ", work->calls);
    text_join(&summary, summarise_last_call(&recorded, end, work->expected));
    refine_result_free(result);
    FILE *details = report_violation(summary, NULL, &work->config, result);
    fprintf(details, "\nThe last %zu calls:\n", recorded.count);
    history_print_columns(&recorded, "", details);
    fputs(
        "\nShorter runs passed, so look for a count or an index that wraps. The run is too long to "
        "save;\nthe same seed repeats it.\n",
        details);
    fclose(details);
}

void endurance_run(const refine_job *job, double deadline, refine_result *result) {
    endurance *work = allocate_shared(sizeof *work);
    work->job = job;
    work->deadline = deadline;
    work->config = (gb_config){.threads = 1, .key_range = KEYS};
    process_end end = watch_child(endure, work, &work->signs, false);
    if (process_is_to_blame(end) || work->differed) {
        report_failure(work, end, result);
    } else if (end.how != PROCESS_FINISHED) {
        refine_result_free(result);
        report_unfinished(job, end, NULL, NULL, result);
    } else if (work->calls) {
        text_append(&result->summary, "; %" PRIu64 " more on one object", work->calls);
    }
    free_shared(work, sizeof *work);
}
