#include "refine/alphabet.h"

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

void alphabet_for(const object *target, const family *shape, alphabet *out) {
    out->count = 0;
    for (unsigned i = 0; i < MAX_METHODS; i++) {
        const method *described = &target->type->methods[i];
        if (object_has_method(target, i) &&
            (shape->flavour != FLAVOUR_REQUIRED || !described->optional))
            add_letters(described, i, shape, out);
    }
}
