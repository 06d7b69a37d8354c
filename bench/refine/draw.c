#include "refine/draw.h"

#include "refine/callers.h"
#include "refine/methods.h"
#include "refine/program.h"

enum { REQUIRED_WEIGHT = 3, RECENT_VALUES = 4, PHRASE_ATTEMPTS = 4096, PROGRAM_ATTEMPTS = 8 };
enum { MOST_PROGRAM_ATTEMPTS = 512, SHUFFLED_VALUES = 16 };

call_source call_source_for(const object *target, rng *random, uint32_t key_range) {
    call_source source = {.target = target, .random = random, .key_range = key_range, .stride = 1};
    if (target->type->ranks_values) {
        source.shuffled = SHUFFLED_VALUES - 1;
        source.salt = rng_next(random);
    }
    for (unsigned i = 0; i < MAX_METHODS; i++)
        if (object_has_method(target, i))
            source.weights[i] = target->type->methods[i].optional ? 1 : REQUIRED_WEIGHT;
    return source;
}

void call_source_favour(call_source *source, method_effect effect, unsigned factor) {
    for (unsigned i = 0; i < MAX_METHODS; i++)
        if (source->target->type->methods[i].effect == effect)
            source->weights[i] *= factor;
}

void call_source_shuffle_widely(call_source *source, uint32_t values) {
    while (source->shuffled && source->shuffled < values / 2)
        source->shuffled = 2 * source->shuffled + 1;
}

group_owners draw_group_owners(const object *target, rng *random, unsigned threads) {
    group_owners owners = {{0}};
    unsigned groups = target->callers.count;
    if (!groups)
        return owners;
    /* Groups mostly get a thread each, which is what lets their calls overlap. */
    unsigned first = rng_below(random, threads);
    bool shares =
        threads <= target_most_threads(target, UINT32_MAX) - groups && rng_below(random, 4) == 0;
    for (unsigned group = 0; group < groups; group++)
        owners.of_group[group] = (uint8_t)(group < threads && !shares ? (first + group) % threads
                                                                      : rng_below(random, threads));
    return owners;
}

void call_source_confine(call_source *source, const group_owners *owners, unsigned thread) {
    for (unsigned i = 0; i < MAX_METHODS; i++) {
        int group = object_caller_group(source->target, i);
        if (group >= 0 && owners->of_group[group] != thread)
            source->weights[i] = 0;
    }
}

/* Each step is one-to-one on the shuffled bits. */
static gb_value nth_value(const call_source *source, gb_value n) {
    gb_value mask = source->shuffled, low = (n * (source->salt | 1) + (source->salt >> 32)) & mask;
    low = ((low ^ low >> 2) * (source->salt >> 16 | 1)) & mask;
    return ((n & ~mask) | low) * source->stride + source->offset + 1;
}

static gb_value recent_value(call_source *source) {
    gb_value back = rng_below(source->random, RECENT_VALUES);
    return nth_value(source, source->values_drawn > back ? source->values_drawn - back - 1 : 0);
}

static gb_value draw_argument(call_source *source, argument_kind kind) {
    switch (kind) {
    case ARGUMENT_FRESH_VALUE:
        if (source->repeats && source->values_drawn && rng_below(source->random, 2))
            return recent_value(source);
        return nth_value(source, source->values_drawn++);
    case ARGUMENT_KNOWN_VALUE:
        return recent_value(source);
    case ARGUMENT_KEY:
        return 1 + rng_below(source->random, source->key_range);
    case ARGUMENT_BIT:
        return rng_below(source->random, 2);
    case ARGUMENT_NUMBER:
        return rng_below(source->random, GENERATED_NUMBERS);
    default:
        return 0;
    }
}

operation draw_call_of(call_source *source, unsigned method_index) {
    const method *described = &source->target->type->methods[method_index];
    operation made = {.method = method_index};
    for (unsigned i = 0; i < MAX_ARGUMENTS; i++)
        made.arguments[i] = draw_argument(source, described->arguments[i]);
    return made;
}

static unsigned total_weight(const call_source *source) {
    unsigned total = 0;
    for (unsigned i = 0; i < MAX_METHODS; i++)
        total += source->weights[i];
    return total;
}

static operation draw_call(call_source *source) {
    unsigned chosen = 0;
    for (unsigned ticket = rng_below(source->random, total_weight(source));
         chosen + 1 < MAX_METHODS && ticket >= source->weights[chosen]; chosen++)
        ticket -= source->weights[chosen];
    return draw_call_of(source, chosen);
}

static bool may_repeat(const object_type *type, const operation *phrase, unsigned length) {
    operation twice[2 * LONGEST_PHRASE];
    for (unsigned i = 0; i < length; i++)
        twice[i] = twice[length + i] = phrase[i];
    return type->allows(twice, 2 * (size_t)length);
}

unsigned draw_phrase(call_source *source, operation phrase[LONGEST_PHRASE]) {
    const object_type *type = source->target->type;
    for (unsigned attempt = 0; total_weight(source) && attempt < PHRASE_ATTEMPTS; attempt++) {
        for (unsigned length = 1; length <= LONGEST_PHRASE; length++) {
            phrase[length - 1] = draw_call(source);
            if (!type->allows || may_repeat(type, phrase, length))
                return length;
        }
    }
    return 0;
}

static void append(program *client, operation made, unsigned part, bool nested) {
    client->calls[client->count++] =
        (program_call){.made = made, .part = (uint8_t)part, .nested = nested};
}

static void draw_prefix(call_source *source, program *out) {
    int add = target_method_that(source->target, EFFECT_ADDS);
    int take = target_method_that(source->target, EFFECT_TAKES);
    if (add < 0 || out->type->allows)
        return;
    for (unsigned adds = rng_below(source->random, 4); adds > 0; adds--)
        append(out, draw_call_of(source, (unsigned)add), PART_PREFIX, false);
    if (out->count && take >= 0 && rng_below(source->random, 4) == 0)
        append(out, draw_call_of(source, (unsigned)take), PART_PREFIX, false);
}

static void draw_calls(call_source *source, unsigned thread, unsigned calls, program *out) {
    bool in_callback = false;
    for (unsigned made = 0; made < calls;) {
        operation phrase[LONGEST_PHRASE];
        unsigned length = draw_phrase(source, phrase);
        if (!length || (made && made + length > calls))
            return;
        for (unsigned i = 0; i < length; i++, made++) {
            bool nested = in_callback && rng_below(source->random, 2);
            append(out, phrase[i], thread, nested);
            in_callback = nested || out->type->methods[phrase[i].method].result == RESULT_LIST;
        }
    }
}

static void draw_thread(call_source *source, const group_owners *owners, unsigned thread,
                        unsigned calls, program *out) {
    call_source own = *source;
    call_source_confine(&own, owners, thread);
    draw_calls(&own, thread, calls, out);
    source->values_drawn = own.values_drawn;
}

static bool threads_only_read(const program *client) {
    for (unsigned i = 0; i < client->count; i++)
        if (client->calls[i].part != PART_PREFIX &&
            client->type->methods[client->calls[i].made.method].effect != EFFECT_READS)
            return false;
    return true;
}

static unsigned clamp(unsigned number, unsigned least, unsigned most) {
    return number < least ? least : number > most ? most : number;
}

void program_random(const object *target, rng *random, unsigned threads, unsigned calls,
                    program *out) {
    threads = clamp(threads, 1, target_most_threads(target, MAX_PROGRAM_THREADS));
    calls = clamp(calls, threads, MAX_PROGRAM_CALLS / 2);
    for (unsigned attempt = 0; attempt < MOST_PROGRAM_ATTEMPTS; attempt++) {
        /* A smaller client is less likely to wait for ever. */
        if (attempt >= 4 * PROGRAM_ATTEMPTS && attempt % PROGRAM_ATTEMPTS == 0)
            calls = clamp(calls - 1, threads, calls);
        call_source source = call_source_for(target, random, 1 + rng_below(random, 3));
        source.repeats =
            target_takes_argument(target, ARGUMENT_KNOWN_VALUE) && rng_below(random, 2);
        /* Clients that keep blocking need more adds, unless it is the adds that wait. */
        call_source_favour(&source, EFFECT_ADDS, 1 + attempt / PROGRAM_ATTEMPTS % 4);
        group_owners owners = draw_group_owners(target, random, threads);
        unsigned lengths[MAX_PROGRAM_THREADS] = {0};
        for (unsigned i = 0; i < calls; i++)
            lengths[i < threads ? i : rng_below(random, threads)]++;
        *out = (program){.type = target->type, .threads = threads};
        draw_prefix(&source, out);
        for (unsigned thread = 0; thread < threads; thread++)
            draw_thread(&source, &owners, thread, lengths[thread], out);
        if (!threads_only_read(out) && program_is_allowed(out, target) &&
            !program_may_block(out, target))
            break;
    }
    program_add_suffix(out, target);
}
