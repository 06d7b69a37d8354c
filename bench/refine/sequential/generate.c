#include "refine/callers.h"
#include "refine/methods.h"
#include "refine/sequential/script.h"
#include "types/reference.h"

enum { SCRIPTS_PER_DOUBLING = 4, SHORT_SCRIPTS = 64, LONG_SCRIPT = 256, MANY_THREADS = 16 };
enum { FIRST_LAP_SCRIPT = 28, LAP_SCRIPTS = 4, LAPS = 5 };

typedef enum {
    VALUES_SMALL,
    VALUES_LARGEST,
    VALUES_HIGH_BITS,
    VALUES_ANY,
    VALUE_STYLES
} value_style;

static unsigned logarithm(uint32_t number) {
    return 31 - (unsigned)__builtin_clz(number | 1);
}

/* From 1 to `most`, with every order of magnitude equally likely. */
static uint32_t any_magnitude(rng *random, uint32_t most) {
    uint32_t bound = 2U << rng_below(random, logarithm(most) + 1);
    return 1 + rng_below(random, bound < most ? bound : most);
}

static uint32_t script_length(uint64_t number, rng *random) {
    if (number < SHORT_SCRIPTS)
        return 1 + (uint32_t)number / 2;
    uint64_t doublings = logarithm(SHORT_SCRIPTS) + (number - SHORT_SCRIPTS) / SCRIPTS_PER_DOUBLING;
    return doublings <= logarithm(LONGEST_SCRIPT) ? 1U << doublings
                                                  : any_magnitude(random, LONGEST_SCRIPT);
}

static gb_value styled(gb_value value, value_style style, uint64_t salt) {
    switch (style) {
    case VALUES_LARGEST:
        return GB_MAX_VALUE + 1 - value;
    case VALUES_HIGH_BITS:
        return (1 + value % (GB_MAX_VALUE >> 32)) << 32;
    case VALUES_ANY:
        return 1 + hash_step(salt, value) % GB_MAX_VALUE;
    default:
        return value;
    }
}

static void restyle(const object_type *type, script *out, value_style style, uint64_t salt) {
    for (size_t i = 0; i < out->count; i++)
        for (unsigned j = 0; j < MAX_ARGUMENTS; j++)
            if (argument_is_value(type->methods[out->calls[i].made.method].arguments[j]))
                out->calls[i].made.arguments[j] =
                    styled(out->calls[i].made.arguments[j], style, salt);
}

/* A phase fills the object, empties it or does neither. Optional methods may read all of it, so a
 * long script has few of them. */
static void begin_phase(call_source *source, uint32_t length, unsigned phase) {
    const object_type *type = source->target->type;
    call_source usual = call_source_for(source->target, source->random, source->key_range);
    for (unsigned i = 0; i < MAX_METHODS; i++)
        source->weights[i] =
            usual.weights[i] * (type->methods[i].optional ? 1 : 1 + length / LONG_SCRIPT);
    if (phase < 2)
        call_source_favour(source, phase == 0 ? EFFECT_ADDS : EFFECT_TAKES, 8);
}

static gb_config draw_config(rng *random, uint32_t length, bool roomy) {
    gb_config config = {.threads = any_magnitude(random, MAX_GENERATED_THREADS)};
    if (rng_below(random, 16) == 0)
        config.threads = MANY_THREADS;
    config.capacity = roomy ? length : any_magnitude(random, length);
    config.key_range = roomy ? length : any_magnitude(random, length);
    return config;
}

static uint8_t caller_of(const object *target, const group_owners *owners, const operation *made,
                         uint8_t anyone) {
    int group = object_caller_group(target, made->method);
    return group < 0 ? anyone : owners->of_group[group];
}

/* Fills a bounded object until it refuses and empties it again, from a different slot each time. */
static bool draw_laps(const object *target, uint64_t number, rng *random, script *out) {
    int add = target_method_that(target, EFFECT_ADDS),
        take = target_method_that(target, EFFECT_TAKES);
    out->config = (gb_config){.threads = 2, .capacity = (size_t)2 << 3 * number, .key_range = 1};
    size_t bound = object_bound(target, &out->config);
    if (!bound || add < 0 || take < 0)
        return false;
    if (!target->options.bound)
        out->config.capacity = bound + MAX_ARGUMENTS;
    call_source source = call_source_for(target, random, 1);
    group_owners owners = draw_group_owners(target, random, out->config.threads);
    for (unsigned half = 0; half < 2 * LAPS; half++) {
        for (size_t calls = half / 2 % 2 ? 1 : bound + 1; calls && out->count < LONGEST_SCRIPT;
             calls--) {
            operation made = draw_call_of(&source, (unsigned)(half % 2 ? take : add));
            out->calls[out->count++] =
                (script_call){made, caller_of(target, &owners, &made, 0), false};
        }
    }
    return true;
}

static void draw_script(const refine_job *job, uint64_t number, rng *random, script *out) {
    const object *target = job->target;
    uint32_t length = script_length(number, random);
    /* One script in four has room for all its calls, and starts by filling the object. */
    bool roomy = number % SCRIPTS_PER_DOUBLING == 0;
    out->config = draw_config(random, length, roomy);
    call_source source = call_source_for(target, random, (uint32_t)out->config.key_range);
    /* A GB_OBJECT is promised fresh values, and a weak condition is slow to check without them. */
    source.repeats = rng_below(random, 4) == 0 && !target->type->user_defined &&
                     (claim_is_linearizable(&job->claimed) || length <= SHORT_SCRIPTS);
    call_source_shuffle_widely(&source, length);
    group_owners owners = draw_group_owners(target, random, out->config.threads);
    uint32_t stay = any_magnitude(random, length);
    uint8_t thread = 0;
    for (size_t phase_end = 0; out->count < length;) {
        if (out->count >= phase_end) {
            begin_phase(&source, length, roomy ? out->count > 0 : rng_below(random, 3));
            phase_end += roomy ? (length + 1) / 2 : any_magnitude(random, length);
        }
        if (!out->count || rng_below(random, stay) == 0)
            thread = (uint8_t)rng_below(random, out->config.threads);
        operation phrase[LONGEST_PHRASE];
        unsigned calls = draw_phrase(&source, phrase);
        if (!calls)
            break;
        for (unsigned i = 0; i < calls; i++)
            out->calls[out->count++] =
                (script_call){phrase[i], caller_of(target, &owners, &phrase[i], thread), i > 0};
    }
    value_style style = rng_below(random, VALUE_STYLES);
    if (style == VALUES_HIGH_BITS && target->type->user_defined &&
        source.values_drawn >= GB_MAX_VALUE >> 34)
        style = VALUES_LARGEST;
    restyle(target->type, out, style, rng_next(random));
}

/* One of the orders in which the client's threads could take turns. */
static void interleave(const refine_job *job, rng *random, script *out) {
    const program *client = job->client;
    program_walk walks[PART_SUFFIX + 1];
    unsigned unfinished = (1U << client->threads) - 1;
    for (unsigned part = 0; part <= PART_SUFFIX; part++)
        walks[part] = program_walk_part(client, part);
    out->config = program_config(client);
    for (unsigned part = PART_PREFIX;;) {
        bool has_call = program_walk_next(&walks[part]);
        if (has_call)
            out->calls[out->count++] = (script_call){
                walks[part].made, (uint8_t)program_caller(client, job->target, walks[part].index),
                false};
        else if (part == PART_SUFFIX)
            return;
        else
            unfinished &= ~(1U << part);
        if (has_call && !part_is_thread(part))
            continue;
        do
            part = unfinished ? rng_below(random, client->threads) : PART_SUFFIX;
        while (unfinished && !(unfinished >> part & 1));
    }
}

size_t script_room(const refine_job *job) {
    uint64_t given = job->client ? program_length(job->client) : 0;
    return given > MOST_SCRIPT_CALLS ? given : MOST_SCRIPT_CALLS;
}

void script_generate(const refine_job *job, uint64_t number, script *out) {
    rng random = rng_seeded(job->seed, number);
    out->count = 0;
    out->given = job->client != NULL;
    if (job->client)
        interleave(job, &random, out);
    else if (number - FIRST_LAP_SCRIPT >= LAP_SCRIPTS ||
             !draw_laps(job->target, number - FIRST_LAP_SCRIPT, &random, out))
        draw_script(job, number, &random, out);
}
