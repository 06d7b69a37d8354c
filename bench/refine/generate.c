/* Lists clients by cost. An odometer spells every word of a family's length over an alphabet of
 * calls. A client costs what its family does, plus a penalty for calls that are unlikely to meet
 * another, so each family is read once for every penalty. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "refine/callers.h"
#include "refine/family.h"
#include "refine/methods.h"

enum { MOST_PENALTY = 3, PENALTY_COST = 2, MOST_VALUE_ORDERS = 6 };
/* An object on which this many clients in a row would wait has no more to offer. */
enum { MOST_BLOCKING_IN_A_ROW = 5000 };

/* A method with more choices of arguments than this gets an even spread of them. */
enum { MOST_LETTERS_EACH = 18 };

/* The calls from which a family's clients are spelt. */
typedef struct {
    program_call letters[MAX_METHODS * MOST_LETTERS_EACH * 2];
    unsigned count;
} alphabet;

enum { KNOWN_VALUES = 3 };
/* A prime above every count of choices, so that its multiples meet no choice twice. */
enum { SPREAD = 263 };

static unsigned choice_count(argument_kind kind, const family *shape) {
    bool repeated = shape->flavour == FLAVOUR_REPEATED;
    switch (kind) {
    case ARGUMENT_FRESH_VALUE:
        return repeated ? 2 : 1;
    case ARGUMENT_KNOWN_VALUE:
        return repeated ? 1 : KNOWN_VALUES;
    case ARGUMENT_KEY:
        return shape->keys;
    case ARGUMENT_BIT:
        return 2;
    case ARGUMENT_NUMBER:
        return GENERATED_NUMBERS;
    default:
        return 1;
    }
}

/* 0 comes last among numbers, since it is the likeliest to do nothing. */
static gb_value choice_of(argument_kind kind, const family *shape, unsigned choice) {
    if (kind == ARGUMENT_FRESH_VALUE && choice + 1 == choice_count(kind, shape))
        return FRESH_VALUE;
    if (kind == ARGUMENT_BIT || kind == ARGUMENT_NUMBER)
        return (choice + 1) % choice_count(kind, shape);
    return kind == ARGUMENT_NONE ? 0 : choice + 1;
}

static void add_letters(const method *described, unsigned method_index, const family *shape,
                        alphabet *out) {
    unsigned choices = 1;
    for (unsigned i = 0; i < MAX_ARGUMENTS; i++)
        choices *= choice_count(described->arguments[i], shape);
    for (unsigned letter = 0; letter < choices && letter < MOST_LETTERS_EACH; letter++) {
        operation made = {.method = method_index};
        unsigned rest = choices > MOST_LETTERS_EACH ? letter * SPREAD % choices : letter;
        for (unsigned i = MAX_ARGUMENTS; i-- > 0;) {
            unsigned count = choice_count(described->arguments[i], shape);
            made.arguments[i] = choice_of(described->arguments[i], shape, rest % count);
            rest /= count;
        }
        for (int nested = 0; nested <= (shape->flavour == FLAVOUR_NESTED); nested++)
            out->letters[out->count++] = (program_call){.made = made, .nested = nested};
    }
}

/* A value that no other call uses is FRESH_VALUE. */
static void alphabet_for(const object *target, const family *shape, alphabet *out) {
    out->count = 0;
    for (unsigned i = 0; i < MAX_METHODS; i++) {
        const method *described = &target->type->methods[i];
        if (object_has_method(target, i) &&
            (shape->flavour != FLAVOUR_REQUIRED || !described->optional))
            add_letters(described, i, shape, out);
    }
}

struct program_generator {
    const object *target;
    family *families;
    size_t family_count;

    unsigned cost;
    size_t next_family;
    const family *shape; /* NULL between families */
    unsigned penalty;

    program prefix;
    alphabet calls;
    uint16_t digits[MOST_FAMILY_CALLS + 1];
    uint8_t parts[MOST_FAMILY_CALLS + 1];
    unsigned length;
    unsigned value_order; /* where the order of values matters, a word is spelt in several */
    unsigned blocking_in_a_row;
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

static void enter_family(program_generator *generator, const family *shape) {
    const object *target = generator->target;
    generator->shape = shape;
    generator->penalty = (generator->cost - shape->cost) / PENALTY_COST;
    generator->length = 0;
    alphabet_for(target, shape, &generator->calls);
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

/* Goes to the next word that differs from this one within its first `length` letters. */
static void advance(program_generator *generator, unsigned length) {
    generator->value_order = 0;
    for (unsigned i = length; i < generator->length; i++)
        generator->digits[i] = 0;
    for (unsigned i = length; i-- > 0;) {
        if (++generator->digits[i] < generator->calls.count)
            return;
        generator->digits[i] = 0;
    }
    generator->shape = NULL;
}

/* How many of the word's letters it takes to break single_caller, or 0 if it keeps it. */
static unsigned letters_that_clash(const program_generator *generator) {
    unsigned owners[MAX_METHODS] = {0};
    for (unsigned i = generator->shape->free_calls; i < generator->length; i++) {
        unsigned called = generator->calls.letters[generator->digits[i]].made.method;
        int group = object_caller_group(generator->target, called);
        if (group >= 0 && (owners[group] |= 1U << generator->parts[i]) != 1U << generator->parts[i])
            return i + 1;
    }
    return 0;
}

/* Of the words that differ only in the order of their threads, one is kept. */
static bool threads_are_sorted(const program_generator *generator) {
    const family *shape = generator->shape;
    const uint16_t *word = generator->digits + shape->free_calls;
    for (unsigned i = 0; i + 1 < shape->threads; word += shape->lengths[i++])
        if (shape->lengths[i] == shape->lengths[i + 1] &&
            memcmp(word, word + shape->lengths[i], shape->lengths[i] * sizeof *word) > 0)
            return false;
    return true;
}

/* Returns the highest value added. */
static gb_value spell(const program_generator *generator, program *out) {
    const family *shape = generator->shape;
    const program *prefix = &generator->prefix;
    gb_value highest = shape->flavour == FLAVOUR_REPEATED;
    *out = *prefix;
    for (unsigned i = 0; i < generator->length; i++) {
        program_call *next = &out->calls[out->count++];
        *next = generator->calls.letters[generator->digits[i]];
        next->part = generator->parts[i];
    }
    for (unsigned i = 0; i < out->count; i++)
        for (unsigned j = 0; j < MAX_ARGUMENTS; j++)
            if (out->calls[i].made.arguments[j] == FRESH_VALUE)
                out->calls[i].made.arguments[j] = ++highest;
    return highest;
}

static unsigned value_orders(const object_type *type, gb_value highest) {
    return !type->ranks_values || highest < 2 ? 1 : highest == 2 ? 2 : MOST_VALUE_ORDERS;
}

/* The orders below 6 are all those of three values. Further values are shuffled in by a hash. */
static void reorder_values(program *client, gb_value highest, unsigned order) {
    gb_value renamed[MAX_PROGRAM_CALLS * MAX_ARGUMENTS + 1] = {0};
    for (gb_value value = 1; value <= highest; value++) {
        gb_value back = value == 2 ? order % 2 : value == 3 ? order / 2 : hash_step(order, value);
        gb_value place = value - back % value;
        renamed[value] = renamed[place];
        renamed[place] = value;
    }
    for (unsigned i = 0; i < client->count; i++) {
        operation *made = &client->calls[i].made;
        for (unsigned j = 0; j < MAX_ARGUMENTS; j++)
            if (argument_is_value(client->type->methods[made->method].arguments[j]))
                made->arguments[j] = renamed[made->arguments[j]];
    }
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
        for (unsigned j = 0; j < MAX_ARGUMENTS; j++)
            keys |= called->arguments[j] == ARGUMENT_KEY ? 1U << next->made.arguments[j] : 0;
        ones_added += fresh >= 0 && next->made.arguments[fresh] == 1;
        writes |= next->part != PART_PREFIX && called->effect != EFFECT_READS;
        optional |= called->optional;
        nested |= next->nested;
        asks |= known >= 0;
    }
    const bool has_flavour[FLAVOUR_COUNT] = {true, optional, asks && ones_added > 1, nested};
    /* A user's method may do more than its reference lets anyone see. */
    writes |= client->type->user_defined;
    return writes && has_flavour[shape->flavour] && keys >> 1 == (1U << shape->keys) - 1;
}

static bool reads_a_range(const object_type *type, const operation *made) {
    return type->methods[made->method].arguments[0] == ARGUMENT_KEY &&
           type->methods[made->method].arguments[1] == ARGUMENT_KEY &&
           made->arguments[0] != made->arguments[1];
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
            if (used && used != key && !reads_a_range(client->type, &next->made))
                continue;
            changed |= effect == EFFECT_ADDS || effect == EFFECT_UPDATES;
            users |= next->part == PART_PREFIX ? 0 : 1U << next->part;
        }
        users |= client->threads == 1 ? 3 : 0;
        penalty += (changed ? 0U : 1U) + (__builtin_popcount(users) < 2 ? 1U : 0U);
    }
    return penalty < MOST_PENALTY ? penalty : MOST_PENALTY;
}

static bool is_due(program_generator *generator, const program *client) {
    if (penalty_of(client, generator->shape) != generator->penalty ||
        !program_is_allowed(client, generator->target))
        return false;
    bool blocks = program_may_block(client, generator->target);
    generator->blocking_in_a_row = blocks ? generator->blocking_in_a_row + 1 : 0;
    return !blocks;
}

/* Moves the odometer on, and returns whether the word that it leaves is a client. */
static bool take_word(program_generator *generator, program *out) {
    unsigned clash = letters_that_clash(generator);
    if (clash || !threads_are_sorted(generator)) {
        advance(generator, clash ? clash : generator->length);
        return false;
    }
    gb_value highest = spell(generator, out);
    bool found = belongs_to_family(out, generator->shape, highest);
    if (found && generator->value_order)
        reorder_values(out, highest, generator->value_order);
    found = found && is_due(generator, out);
    if (!found || ++generator->value_order == value_orders(out->type, highest))
        advance(generator, generator->length);
    return found;
}

bool program_generator_next(program_generator *generator, program *out) {
    while (generator->blocking_in_a_row < MOST_BLOCKING_IN_A_ROW &&
           (generator->shape || enter_next_family(generator))) {
        if (take_word(generator, out)) {
            program_add_suffix(out, generator->target);
            return true;
        }
    }
    return false;
}
