#include "tests/support/histories.h"

#include "base/memory.h"

enum { INSTANTS_PER_CALL = 4, LONG_FACTOR = 100, STATE_WORDS = 128 };

static gb_value apply(const history *recorded, void *state, const call *made, unsigned choice) {
    return reference_call(recorded->type, recorded->reference, state, made->thread, made->method,
                          made->arguments, choice);
}

static call random_call(const history *recorded, const history_recipe *recipe, rng *random) {
    call made = {.thread = rng_below(random, 4)};
    do
        made.method = (uint8_t)rng_below(random, type_method_count(recorded->type));
    while (!(recipe->methods >> made.method & 1));
    const method *called = &recorded->type->methods[made.method];
    for (unsigned i = 0; i < method_arity(called); i++) {
        if (called->arguments[i] == ARGUMENT_KEY)
            made.arguments[i] = 1 + rng_below(random, recipe->keys);
        else if (called->arguments[i] == ARGUMENT_BIT)
            made.arguments[i] = rng_below(random, 2);
        else
            made.arguments[i] =
                1 + (recipe->values ? rng_below(random, recipe->values) : recorded->count);
    }
    return made;
}

static uint64_t stretch(const history_recipe *recipe, rng *random) {
    unsigned factor = rng_below(random, 100) < recipe->long_percent ? LONG_FACTOR : 1;
    unsigned most = rng_below(random, recipe->reach * INSTANTS_PER_CALL * 2 + 1);
    return rng_below(random, most * factor + 1);
}

static void add_fault(history *recorded, rng *random) {
    call *changed = &recorded->calls[rng_below(random, (uint32_t)recorded->count)];
    call *other = &recorded->calls[rng_below(random, (uint32_t)recorded->count)];
    call before = *changed;
    unsigned kind = rng_below(random, 8);
    if (kind == 0 && changed->method == other->method) {
        changed->result = other->result;
    } else if (kind == 1) {
        *changed = recorded->calls[--recorded->count];
        recorded->count += !recorded->count;
    } else if (changed->method == other->method) {
        changed->result = other->result;
        other->result = before.result;
    } else {
        changed->start = other->start;
        changed->end = other->end;
    }
}

history random_history(const history_recipe *recipe, rng *random) {
    history recorded = {.type = type_named(recipe->type), .config = {4, recipe->calls, 64}};
    recorded.reference = recipe->reference ? recipe->reference : recorded.type->reference;
    void *state = sequential_create(recorded.reference, &recorded.config);
    uint64_t first = (uint64_t)recipe->reach * INSTANTS_PER_CALL * 2 * LONG_FACTOR;
    while (recorded.count < recipe->calls) {
        call made = random_call(&recorded, recipe, random);
        bool pending = rng_below(random, 100) < recipe->pending_percent;
        if (!pending || rng_below(random, 2))
            made.result = apply(&recorded, state, &made, rng_below(random, 2));
        if (made.result == SEQUENTIAL_BLOCKED)
            continue;
        uint64_t instant = first + recorded.count * INSTANTS_PER_CALL;
        made.start = (instant - stretch(recipe, random)) / recipe->tick;
        made.end = pending ? CALL_PENDING : (instant + stretch(recipe, random)) / recipe->tick;
        history_add(&recorded, made);
    }
    sequential_destroy(recorded.reference, state);
    for (unsigned i = 0; i < recipe->faults; i++)
        add_fault(&recorded, random);
    for (size_t i = recorded.count; i > 1; i--) {
        size_t drawn = rng_below(random, (uint32_t)i);
        call moved = recorded.calls[drawn];
        recorded.calls[drawn] = recorded.calls[i - 1];
        recorded.calls[i - 1] = moved;
    }
    return recorded;
}

static bool may_go_next(const history *recorded, uint32_t left, size_t next) {
    for (size_t i = 0; i < recorded->count; i++)
        if (left >> i & 1 && history_precedes(recorded, i, next))
            return false;
    return left >> next & 1;
}

static bool can_finish(const history *recorded, void *state, uint32_t left) {
    bool finished = true;
    for (size_t i = 0; i < recorded->count; i++)
        finished &= !(left >> i & 1) || call_is_pending(&recorded->calls[i]);
    gb_value words[STATE_WORDS];
    size_t count = recorded->reference->save(state, words, COUNT_OF(words));
    for (size_t i = 0; i < recorded->count && !finished; i++) {
        const call *made = &recorded->calls[i];
        unsigned choices = recorded->type->methods[made->method].choices;
        if (!may_go_next(recorded, left, i))
            continue;
        for (unsigned choice = 0; choice < (choices ? choices : 1) && !finished; choice++) {
            recorded->reference->load(state, words, count);
            gb_value result = apply(recorded, state, made, choice);
            finished = result != SEQUENTIAL_BLOCKED &&
                       (call_is_pending(made) || result == made->result) &&
                       can_finish(recorded, state, left & ~(1U << i));
        }
    }
    return finished;
}

bool linearizable_by_definition(const history *recorded) {
    void *state = sequential_create(recorded->reference, &recorded->config);
    bool holds = can_finish(recorded, state, (uint32_t)(((uint64_t)1 << recorded->count) - 1));
    sequential_destroy(recorded->reference, state);
    return holds;
}
