#include "check/waiting.h"

#include "check/conditions/common.h"
#include "check/excerpt.h"
#include "check/search.h"

#define AT_THE_END (CALL_PENDING - 2)

/* In a container only the count decides who waits, and no order of the calls changes that. */
static bool count_explains(const history *recorded) {
    const call *end = recorded->calls + recorded->count;
    int64_t held = 0;
    for (const call *made = recorded->calls; made < end; made++) {
        method_effect effect = recorded->type->methods[made->method].effect;
        if (effect == EFFECT_UPDATES) /* it was closed */
            return false;
        if (!call_is_pending(made) && made->result)
            held += (effect == EFFECT_ADDS) - (effect == EFFECT_TAKES);
    }
    for (const call *made = recorded->calls; made < end; made++) {
        bool adds = recorded->type->methods[made->method].effect == EFFECT_ADDS;
        bool stuck = adds ? held && held == (int64_t)history_bound(recorded) : !held;
        if (call_is_pending(made) && !(stuck && history_method_waits(recorded, made->method)))
            return false;
    }
    return true;
}

static bool step_or_wait(specification *self, const gb_value *words, size_t count, const call *made,
                         unsigned choice, bool any_result) {
    specification *plain = self->context;
    bool steps =
        plain->step(plain, words, count, made, choice, any_result || made->end == AT_THE_END);
    self->bytes = plain->bytes;
    if (made->end == AT_THE_END)
        return !steps;
    if (steps)
        spec_state_copy(&self->next, plain->next.words, plain->next.count);
    return steps;
}

static bool only_waits(const specification *self, const call *made) {
    (void)self;
    return made->end == AT_THE_END;
}

/* Each pending call becomes one that finds, after all the others, that it must wait. */
static verdict search_for_wait(const history *recorded, const check_limits *limits,
                               check_report *report) {
    history stuck = *recorded;
    uint64_t predecessors[MAX_ORDERED_CALLS], returned = 0;
    for (size_t i = 0; recorded->predecessors && i < stuck.count; i++)
        returned |= call_is_pending(&stuck.calls[i]) ? 0 : call_bit(i);
    for (size_t i = 0; i < stuck.count; i++) {
        call *made = &stuck.calls[i];
        if (recorded->predecessors)
            predecessors[i] = call_is_pending(made) ? returned : recorded->predecessors[i];
        if (call_is_pending(made))
            made->start = made->end = AT_THE_END;
    }
    stuck.predecessors = recorded->predecessors ? predecessors : NULL;
    check_budget budget = budget_start(limits);
    specification plain = specification_of_reference(&stuck, false);
    specification spec = {
        .step = step_or_wait, .only_reads = only_waits, .recorded = &stuck, .context = &plain};
    spec_state_copy(&spec.initial, plain.initial.words, plain.initial.count);
    verdict found = search_history(&spec, &budget, report);
    specification_free(&spec);
    specification_free(&plain);
    return found;
}

static bool has_pending_call(const history *recorded) {
    for (size_t i = 0; i < recorded->count; i++)
        if (call_is_pending(&recorded->calls[i]))
            return true;
    return false;
}

bool failures_explain_waiting(const history *recorded, const claim *claimed,
                              const check_limits *limits) {
    if (!claimed->condition->allows_failures || !recorded->reference || !has_pending_call(recorded))
        return false;
    if (recorded->type->failures_change_nothing && !recorded->type->independent_keys)
        return count_explains(recorded);
    excerpt all = excerpt_of(recorded, recorded->count);
    for (size_t i = 0; i < recorded->count; i++) {
        call *made = excerpt_add(&all, i);
        if (claimed->methods >> made->method & 1 && call_failed(recorded, made))
            made->leeway = LEEWAY_NO_EFFECT;
    }
    bool explained = excerpt_check(&all, search_for_wait, limits, NULL) == VERDICT_HOLDS;
    excerpt_free(&all);
    return explained;
}
