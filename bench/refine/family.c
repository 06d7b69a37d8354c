#include "refine/family.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "refine/methods.h"

enum { CALL_COST = 3, MOST_ADDED = 3, MOST_TAKEN = 2 };

static const unsigned thread_costs[MOST_FAMILY_THREADS + 1] = {[3] = 2, [4] = 6};
static const unsigned key_costs[MOST_FAMILY_KEYS + 1] = {[2] = 1, [3] = 5};
static const unsigned taken_costs[MOST_TAKEN + 1] = {[1] = 2, [2] = 4};
static const unsigned flavour_costs[FLAVOUR_COUNT] = {
    [FLAVOUR_OPTIONAL] = 3, [FLAVOUR_REPEATED] = 3, [FLAVOUR_NESTED] = 3};

typedef struct {
    const object *target;
    family *items;
    size_t count, capacity;
} family_list;

static unsigned values_added(const family *shape) {
    return shape->keys ? (unsigned)__builtin_popcount(shape->added) : shape->added;
}

static void add_family(family_list *list, family shape) {
    shape.cost = thread_costs[shape.threads] + key_costs[shape.keys] + values_added(&shape) +
                 taken_costs[shape.taken] + shape.free_calls + flavour_costs[shape.flavour];
    for (unsigned i = 0; i < shape.threads; i++)
        shape.cost += CALL_COST * shape.lengths[i];
    APPEND(list, items, shape);
}

static void add_prefixes(family_list *list, family shape) {
    if (target_method_that(list->target, EFFECT_ADDS) < 0 || list->target->type->allows) {
        for (shape.free_calls = 0; shape.free_calls <= 1; shape.free_calls++)
            add_family(list, shape);
        return;
    }
    unsigned most_taken = target_method_that(list->target, EFFECT_TAKES) < 0 ? 0 : MOST_TAKEN;
    unsigned last = shape.keys ? (1U << shape.keys) - 1 : MOST_ADDED;
    for (shape.added = 0; shape.added <= last; shape.added++)
        for (shape.taken = 0; shape.taken <= most_taken && shape.taken <= values_added(&shape);
             shape.taken++)
            add_family(list, shape);
}

static void add_lengths(family_list *list, family shape, unsigned calls_left) {
    unsigned most_threads = target_most_threads(list->target, MOST_FAMILY_THREADS);
    if (shape.threads >= 2 || shape.threads == most_threads)
        add_prefixes(list, shape);
    if (shape.threads == most_threads)
        return;
    unsigned shortest = shape.threads ? shape.lengths[shape.threads - 1] : 1;
    shape.threads++;
    for (unsigned length = shortest; length <= calls_left; length++) {
        shape.lengths[shape.threads - 1] = (uint8_t)length;
        add_lengths(list, shape, calls_left - length);
    }
}

static bool has_flavour(const object *target, family_flavour flavour) {
    if (flavour == FLAVOUR_REPEATED)
        return target_takes_argument(target, ARGUMENT_KNOWN_VALUE);
    for (unsigned i = 0; i < MAX_METHODS; i++) {
        const method *described = &target->type->methods[i];
        if (object_has_method(target, i) &&
            (flavour == FLAVOUR_NESTED ? described->result == RESULT_LIST
                                       : described->optional == (flavour == FLAVOUR_OPTIONAL)))
            return true;
    }
    return false;
}

static int by_cost(const void *left, const void *right) {
    const family *first = left, *second = right;
    if (first->cost != second->cost)
        return first->cost < second->cost ? -1 : 1;
    return memcmp(first, second, offsetof(family, free_calls) + 1);
}

family *families_for(const object *target, size_t *count) {
    family_list list = {.target = target};
    bool keyed = target_takes_argument(target, ARGUMENT_KEY);
    for (unsigned flavour = 0; flavour < FLAVOUR_COUNT; flavour++)
        for (unsigned keys = keyed; keys <= (keyed ? MOST_FAMILY_KEYS : 0); keys++)
            if (has_flavour(target, flavour))
                add_lengths(&list, (family){.flavour = (uint8_t)flavour, .keys = (uint8_t)keys},
                            MOST_FAMILY_CALLS);
    if (list.count)
        qsort(list.items, list.count, sizeof *list.items, by_cost);
    *count = list.count;
    return list.items;
}

void family_write_prefix(const family *shape, const object *target, program *out) {
    const object_type *type = target->type;
    *out = (program){.type = type, .threads = shape->threads};
    for (unsigned i = 0; i < MOST_ADDED; i++) {
        if (!(shape->keys ? shape->added >> i & 1 : i < shape->added))
            continue;
        unsigned add = (unsigned)target_method_that(target, EFFECT_ADDS);
        gb_value value = shape->flavour == FLAVOUR_REPEATED ? 1 : FRESH_VALUE;
        out->calls[out->count++] =
            (program_call){.made = operation_of(type, add, i + 1, value), .part = PART_PREFIX};
    }
    for (unsigned i = 0; i < shape->taken; i++) {
        unsigned take = (unsigned)target_method_that(target, EFFECT_TAKES);
        gb_value key = operation_key(type, &out->calls[i].made);
        out->calls[out->count++] =
            (program_call){.made = operation_of(type, take, key, 1), .part = PART_PREFIX};
    }
}
