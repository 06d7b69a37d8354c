#include "refine/pattern.h"

#include "refine/callers.h"
#include "refine/methods.h"

enum { TESTED_ROUNDS = 2 };

typedef struct {
    const object *target;
    pattern *patterns;
    unsigned count;
} pattern_list;

static bool offer(pattern_list *list, pattern offered) {
    if (list->count == MOST_PATTERNS)
        return false;
    client_builder built = builder_start(list->target, (program_sizes){0});
    builder_prepare_for(&built, &offered, TESTED_ROUNDS);
    builder_add_rounds(&built, 0, &offered, 0, TESTED_ROUNDS);
    /* A bounded object that waits when full may still be filled. */
    bool fills = offered.length == 1 && pattern_growth(list->target->type, &offered) > 0;
    if (!program_is_allowed(&built.client, list->target) ||
        (!fills && program_may_block(&built.client, list->target)))
        return false;
    list->patterns[list->count++] = offered;
    return true;
}

static bool has_effect(const object *target, unsigned method_index, method_effect effect) {
    return object_has_method(target, method_index) &&
           target->type->methods[method_index].effect == effect;
}

static bool is_keyed(const object *target, unsigned method_index) {
    return method_argument(&target->type->methods[method_index], ARGUMENT_KEY) >= 0;
}

/* An object too small to keep values in reserve does without them. */
static void offer_turnover(pattern_list *list, uint8_t add, uint8_t take, bool first_pair) {
    bool keyed = is_keyed(list->target, add);
    pattern through = {.methods = {add, take}, .length = 2, .held = 2, .keys_rise = keyed};
    if (!offer(list, through)) {
        through.held = 0;
        offer(list, through);
    }
    if (!first_pair)
        return;
    offer(list, (pattern){.methods = {add}, .length = 1, .keys_rise = keyed});
    offer(list, keyed ? (pattern){.methods = {add, take}, .length = 2, .held = 1}
                      : (pattern){.methods = {take, add}, .length = 2, .held = 1});
    offer(list, (pattern){.methods = {take}, .length = 1, .drains = true, .keys_rise = keyed});
    if (keyed)
        offer(list, (pattern){.methods = {add}, .length = 1, .held = 1});
}

/* A call that cannot follow itself, such as acquire, is paired with one that lets it. */
static void offer_alone_or_paired(pattern_list *list, uint8_t first) {
    const object *target = list->target;
    bool adds = has_effect(target, first, EFFECT_ADDS);
    pattern alone = {.methods = {first},
                     .length = 1,
                     .held = !adds && target_method_that(target, EFFECT_ADDS) >= 0,
                     .keys_rise = adds && is_keyed(target, first)};
    if (offer(list, alone))
        return;
    for (uint8_t second = 0; second < (uint8_t)MAX_METHODS; second++)
        if (second != first && object_has_method(target, second) &&
            offer(list, (pattern){.methods = {first, second}, .length = 2}))
            return;
}

unsigned patterns_for(const object *target, pattern out[MOST_PATTERNS]) {
    pattern_list list = {target, out, 0};
    unsigned paired = 0;
    for (uint8_t add = 0; add < (uint8_t)MAX_METHODS; add++) {
        for (uint8_t take = 0; has_effect(target, add, EFFECT_ADDS) && take < MAX_METHODS; take++) {
            if (!has_effect(target, take, EFFECT_TAKES))
                continue;
            offer_turnover(&list, add, take, !paired);
            paired |= 1U << add | 1U << take;
        }
    }
    for (int reads = 0; reads <= 1; reads++)
        for (uint8_t i = 0; i < (uint8_t)MAX_METHODS; i++)
            if (object_has_method(target, i) && !(paired >> i & 1) &&
                has_effect(target, i, EFFECT_READS) == reads)
                offer_alone_or_paired(&list, i);
    return list.count;
}

int pattern_growth(const object_type *type, const pattern *repeated) {
    int growth = 0;
    for (unsigned i = 0; i < repeated->length; i++) {
        const method *called = &type->methods[repeated->methods[i]];
        if (method_argument(called, ARGUMENT_KEY) >= 0 && !repeated->keys_rise)
            continue;
        growth += called->effect == EFFECT_TAKES
                      ? -1
                      : operation_growth(type, &(operation){.method = repeated->methods[i]});
    }
    return growth;
}
