/* Lists clients by cost. An odometer spells every word of a family's length over an alphabet of
 * calls. A client costs what its family does, plus a penalty for calls that are unlikely to meet
 * another, so each family is read once for every penalty. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "refine/family.h"
#include "refine/methods.h"

enum { KNOWN_VALUES = 3, MOST_PENALTY = 3, PENALTY_COST = 2 };
enum { MOST_LETTERS = MAX_METHODS * MOST_FAMILY_KEYS * KNOWN_VALUES * 2 };

/* Stands for the next value not yet used. */
#define FRESH (GB_MAX_VALUE + 1)

struct program_generator {
    const object *target;
    family *families;
    size_t family_count;

    unsigned cost;
    size_t next_family;
    const family *shape; /* NULL between families */
    unsigned penalty;

    program prefix;
    program_call letters[MOST_LETTERS];
    unsigned letter_count;
    uint8_t digits[MOST_FAMILY_CALLS + 1], parts[MOST_FAMILY_CALLS + 1];
    unsigned length;
};

program_generator *program_generator_create(const object *target) {
    program_generator *generator = allocate(1, sizeof *generator);
    generator->target = target;
    generator->families = families_for(target, &generator->family_count);
    return generator;
}

void program_generator_free(program_generator *generator) {
    if (generator)
        free(generator->families);
    free(generator);
}

/* The choices for a method's argument that is not a key; returns how many. */
static unsigned value_choices(const method *described, family_flavour flavour, gb_value *values) {
    unsigned count = 0;
    if (method_argument(described, ARGUMENT_BIT) >= 0) {
        values[count++] = 1;
        values[count++] = 0;
    } else if (method_argument(described, ARGUMENT_KNOWN_VALUE) >= 0) {
        for (; count < (flavour == FLAVOUR_REPEATED ? 1 : KNOWN_VALUES); count++)
            values[count] = count + 1;
    } else {
        if (flavour == FLAVOUR_REPEATED && method_argument(described, ARGUMENT_FRESH_VALUE) >= 0)
            values[count++] = 1;
        values[count++] = FRESH;
    }
    return count;
}

static void add_letters(program_generator *generator, unsigned method_index) {
    const object_type *type = generator->target->type;
    const method *described = &type->methods[method_index];
    family_flavour flavour = generator->shape->flavour;
    gb_value values[KNOWN_VALUES];
    unsigned value_count = value_choices(described, flavour, values);
    unsigned keys = method_argument(described, ARGUMENT_KEY) >= 0 ? generator->shape->keys : 1;
    for (unsigned key = 1; key <= keys; key++)
        for (unsigned i = 0; i < value_count; i++)
            for (int nested = 0; nested <= (flavour == FLAVOUR_NESTED); nested++)
                generator->letters[generator->letter_count++] = (program_call){
                    .made = operation_of(type, method_index, key, values[i]), .nested = nested};
}

static void enter_family(program_generator *generator, const family *shape) {
    const object *target = generator->target;
    generator->shape = shape;
    generator->penalty = (generator->cost - shape->cost) / PENALTY_COST;
    generator->letter_count = generator->length = 0;
    for (unsigned i = 0; i < MAX_METHODS; i++)
        if (object_has_method(target, i) &&
            (shape->flavour != FLAVOUR_REQUIRED || !target->type->methods[i].optional))
            add_letters(generator, i);
    if (shape->free_calls)
        generator->parts[generator->length++] = PART_PREFIX;
    for (uint8_t thread = 0; thread < shape->threads; thread++)
        for (unsigned i = 0; i < shape->lengths[thread]; i++)
            generator->parts[generator->length++] = thread;
    memset(generator->digits, 0, sizeof generator->digits);
    family_write_prefix(shape, target, &generator->prefix);
}

static bool enter_next_family(program_generator *generator) {
    const unsigned spread = MOST_PENALTY * PENALTY_COST;
    size_t count = generator->family_count;
    while (count && generator->cost <= generator->families[count - 1].cost + spread) {
        const family *shape = &generator->families[generator->next_family];
        if (generator->next_family++ == count || shape->cost > generator->cost) {
            generator->next_family = 0;
            generator->cost++;
            continue;
        }
        unsigned excess = generator->cost - shape->cost;
        if (excess <= spread && excess % PENALTY_COST == 0) {
            enter_family(generator, shape);
            return true;
        }
    }
    return false;
}

static void advance(program_generator *generator) {
    for (unsigned i = generator->length; i-- > 0;) {
        if (++generator->digits[i] < generator->letter_count)
            return;
        generator->digits[i] = 0;
    }
    generator->shape = NULL;
}

/* Of the words that differ only in the order of their threads, one is kept. */
static bool threads_are_sorted(const program_generator *generator) {
    const family *shape = generator->shape;
    const uint8_t *word = generator->digits + shape->free_calls;
    for (unsigned i = 0; i + 1 < shape->threads; word += shape->lengths[i++])
        if (shape->lengths[i] == shape->lengths[i + 1] &&
            memcmp(word, word + shape->lengths[i], shape->lengths[i]) > 0)
            return false;
    return true;
}

/* Returns the highest value added. */
static gb_value spell(const program_generator *generator, program *out) {
    const family *shape = generator->shape;
    const program *prefix = &generator->prefix;
    gb_value highest = shape->flavour == FLAVOUR_REPEATED ? 1 : prefix->count - shape->taken;
    out->type = prefix->type;
    out->threads = prefix->threads;
    out->count = prefix->count;
    memcpy(out->calls, prefix->calls, prefix->count * sizeof *out->calls);
    for (unsigned i = 0; i < generator->length; i++) {
        program_call *next = &out->calls[out->count++];
        *next = generator->letters[generator->digits[i]];
        next->part = generator->parts[i];
        for (unsigned j = 0; j < MAX_ARGUMENTS; j++)
            if (next->made.arguments[j] == FRESH)
                next->made.arguments[j] = ++highest;
    }
    return highest;
}

static bool may_be_nested(const program *client, unsigned index) {
    const program_call *next = &client->calls[index];
    return index > 0 && next[-1].part == next->part &&
           (next[-1].nested || client->type->methods[next[-1].made.method].result == RESULT_LIST);
}

static bool belongs_to_family(const program *client, const family *shape, gb_value highest) {
    unsigned keys = 0, ones_added = 0;
    bool writes = false, optional = false, nested = false, asks = false;
    for (unsigned i = 0; i < client->count; i++) {
        const program_call *next = &client->calls[i];
        const method *called = &client->type->methods[next->made.method];
        int known = method_argument(called, ARGUMENT_KNOWN_VALUE);
        int fresh = method_argument(called, ARGUMENT_FRESH_VALUE);
        if ((next->nested && !may_be_nested(client, i)) ||
            (next->part == PART_PREFIX && called->effect == EFFECT_READS) ||
            (known >= 0 && next->made.arguments[known] > highest))
            return false;
        keys |= 1U << operation_key(client->type, &next->made);
        ones_added += fresh >= 0 && next->made.arguments[fresh] == 1;
        writes |= next->part != PART_PREFIX && called->effect != EFFECT_READS;
        optional |= called->optional;
        nested |= next->nested;
        asks |= known >= 0;
    }
    const bool has_flavour[FLAVOUR_COUNT] = {true, optional, asks && ones_added > 1, nested};
    return writes && has_flavour[shape->flavour] && keys >> 1 == (1U << shape->keys) - 1;
}

/* Counts the keys that nothing adds, and those that just one thread uses. A call without a key
 * uses them all. */
static unsigned penalty_of(const program *client, const family *shape) {
    unsigned penalty = 0;
    for (gb_value key = shape->keys > 0; key <= shape->keys; key++) {
        unsigned users = 0;
        bool changed = false;
        for (unsigned i = 0; i < client->count; i++) {
            const program_call *next = &client->calls[i];
            gb_value used = operation_key(client->type, &next->made);
            method_effect effect = client->type->methods[next->made.method].effect;
            if (used && used != key)
                continue;
            changed |= effect == EFFECT_ADDS || effect == EFFECT_UPDATES;
            users |= next->part == PART_PREFIX ? 0 : 1U << next->part;
        }
        penalty += (changed ? 0U : 1U) + (__builtin_popcount(users) < 2 ? 1U : 0U);
    }
    return penalty < MOST_PENALTY ? penalty : MOST_PENALTY;
}

static bool current_client(const program_generator *generator, program *out) {
    if (!threads_are_sorted(generator))
        return false;
    gb_value highest = spell(generator, out);
    return belongs_to_family(out, generator->shape, highest) &&
           penalty_of(out, generator->shape) == generator->penalty &&
           program_is_allowed(out, generator->target) && !program_may_block(out, generator->target);
}

bool program_generator_next(program_generator *generator, program *out) {
    while (generator->shape || enter_next_family(generator)) {
        bool found = current_client(generator, out);
        advance(generator);
        if (found) {
            program_add_suffix(out, generator->target);
            return true;
        }
    }
    return false;
}
