/* Questions that client generators ask of a type's methods. */
#pragma once

#include "types/object.h"

static inline bool argument_is_value(argument_kind kind) {
    return kind == ARGUMENT_FRESH_VALUE || kind == ARGUMENT_KNOWN_VALUE;
}

/* The largest key that the call names, or 0. */
static inline gb_value operation_key(const object_type *type, const operation *made) {
    gb_value key = 0;
    for (unsigned i = 0; i < MAX_ARGUMENTS; i++)
        if (type->methods[made->method].arguments[i] == ARGUMENT_KEY && made->arguments[i] > key)
            key = made->arguments[i];
    return key;
}

static inline bool target_takes_argument(const object *target, argument_kind kind) {
    for (unsigned i = 0; i < MAX_METHODS; i++)
        if (object_has_method(target, i) && method_argument(&target->type->methods[i], kind) >= 0)
            return true;
    return false;
}

/* How many threads can have calls to make, or `most` if that is fewer. */
static inline unsigned target_most_threads(const object *target, unsigned most) {
    for (unsigned i = 0; i < MAX_METHODS; i++)
        if (object_has_method(target, i) && object_caller_group(target, i) < 0)
            return most;
    return target->callers.count < most ? target->callers.count : most;
}

/* The target's first method with that effect, or -1. */
static inline int target_method_that(const object *target, method_effect effect) {
    for (unsigned i = 0; i < MAX_METHODS; i++)
        if (object_has_method(target, i) && target->type->methods[i].effect == effect)
            return (int)i;
    return -1;
}

/* The method that drains or reads the target after a client, or -1. */
static inline int target_observer(const object *target) {
    const object_type *type = target->type;
    int found = type->observer ? type_method_named(type, type->observer) : -1;
    return found >= 0 && object_has_method(target, (unsigned)found) ? found : -1;
}

/* A call whose keys are `key`, whose numbers are 1, and whose other arguments are `value`. */
static inline operation operation_of(const object_type *type, unsigned method_index, gb_value key,
                                     gb_value value) {
    const method *described = &type->methods[method_index];
    operation made = {.method = method_index};
    for (unsigned i = 0; i < MAX_ARGUMENTS; i++)
        if (described->arguments[i] != ARGUMENT_NONE)
            made.arguments[i] = described->arguments[i] == ARGUMENT_KEY      ? key
                                : described->arguments[i] == ARGUMENT_NUMBER ? 1
                                                                             : value;
    return made;
}

/* How a call that succeeds changes the number of values held. A keyed take may miss, so it counts
 * for nothing. */
static inline int operation_growth(const object_type *type, const operation *made) {
    method_effect effect = type->methods[made->method].effect;
    if (effect == EFFECT_TAKES)
        return operation_key(type, made) ? 0 : -1;
    int values = 0;
    for (unsigned i = 0; i < MAX_ARGUMENTS; i++)
        values += type->methods[made->method].arguments[i] == ARGUMENT_FRESH_VALUE;
    return effect != EFFECT_ADDS ? 0 : values > 1 ? values : 1;
}

/* Whether what it adds takes the place of what its key held. */
static inline bool method_holds_by_key(const method *described) {
    return method_argument(described, ARGUMENT_KEY) >= 0 && !described->piles_up;
}

/* Whether a call of an adding or taking method that gave this result added or took. */
static inline bool method_succeeded(const method *described, gb_value result) {
    return result || (described->effect == EFFECT_ADDS && described->result != RESULT_BOOL);
}

/* Renames values 1, 2, ... as they first appear. Start it zeroed. */
enum { MOST_VALUES_NUMBERED = 128 };
typedef struct {
    gb_value seen[MOST_VALUES_NUMBERED];
    size_t count;
} value_numbering;

/* Returns whether the call changed. */
static inline bool operation_renumber(const object_type *type, operation *made,
                                      value_numbering *numbering) {
    bool changed = false;
    for (unsigned i = 0; i < MAX_ARGUMENTS; i++) {
        size_t place = 0;
        while (place < numbering->count && numbering->seen[place] != made->arguments[i])
            place++;
        if (!argument_is_value(type->methods[made->method].arguments[i]) ||
            place == MOST_VALUES_NUMBERED)
            continue;
        if (place == numbering->count)
            numbering->seen[numbering->count++] = made->arguments[i];
        changed |= made->arguments[i] != place + 1;
        made->arguments[i] = place + 1;
    }
    return changed;
}
