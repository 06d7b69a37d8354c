/* A queue that loses and repeats nothing, in which each consumer sees each producer's values in
 * order. A removal that overlaps another call may find nothing.
 *
 * No order of all the calls is promised, so none is searched for. Counting finds what was lost, and
 * producer_order.c follows the values. */
#include <stdlib.h>

#include "check/conditions/common.h"
#include "check/conditions/producer_order.h"

/* By their signatures. Of an object with methods of its own nothing else is known. */
static container_methods methods_by_shape(const object_type *type, unsigned claimed) {
    container_methods found = {0};
    for (unsigned i = 0; i < type_method_count(type); i++) {
        const method *called = &type->methods[i];
        unsigned arity = method_arity(called);
        if (arity == 1 && called->arguments[0] == ARGUMENT_FRESH_VALUE &&
            (called->result == RESULT_BOOL || called->result == RESULT_NOTHING))
            found.adds |= 1U << i;
        if (!arity && called->result == RESULT_VALUE &&
            (type->user_defined || called->effect != EFFECT_READS))
            found.takes |= 1U << i & claimed;
    }
    return found;
}

static bool applies(const object_type *type, unsigned claimed, failure *why) {
    container_methods methods = methods_by_shape(type, claimed);
    if (!methods.adds || !methods.takes)
        return fail_with(why,
                         "the condition 'per-producer' needs methods like a queue's, "
                         "'enqueue(value) -> bool' and 'dequeue() -> value', which %s lacks",
                         names_every_method(type, claimed) ? type->name : "the list of methods");
    return condition_needs_one_copy("per-producer", type, why);
}

/* For reasons other than its count, such as having been closed. */
static bool may_refuse_at_will(const history *recorded) {
    return recorded->type->user_defined || !recorded->reference || recorded->reference->closed;
}

/* The count is exact while a call runs alone. */
static bool lone_call_fits(const history *recorded, container_methods methods, const call *made,
                           int32_t held) {
    const method *called = &recorded->type->methods[made->method];
    bool takes = methods.takes >> made->method & 1;
    if (may_refuse_at_will(recorded))
        return !takes || made->result || held <= 0;
    if (called->effect == EFFECT_READS && called->result == RESULT_NUMBER && !method_arity(called))
        return made->result == (gb_value)held;
    bool looks = called->effect == EFFECT_READS && called->result == RESULT_VALUE;
    if (made->result || !(looks || takes))
        return true;
    return held <= 0 && !history_method_waits(recorded, made->method);
}

static bool lone_calls_fit(const history *recorded, container_methods methods,
                           const occupancy *held, check_report *report) {
    bool *overlaps = overlapping_calls(recorded);
    size_t i = 0;
    while (i < recorded->count &&
           (overlaps[i] || call_is_pending(&recorded->calls[i]) ||
            lone_call_fits(recorded, methods, &recorded->calls[i], held[i].least)))
        i++;
    free(overlaps);
    if (i < recorded->count && report) {
        check_report_say(report,
                         "%s overlaps no other call, and by then %d more had been added than "
                         "taken.%s",
                         history_call_text(recorded, &recorded->calls[i], true).text, held[i].least,
                         held[i].least || recorded->calls[i].result ? ""
                                                                    : " It should have waited.");
        report_latest_changes(recorded, methods, i, report);
    }
    return i == recorded->count;
}

static verdict check(const history *recorded, const claim *claimed, const check_limits *limits,
                     check_report *report) {
    container_methods methods = methods_by_shape(recorded->type, claimed->methods);
    check_budget budget = budget_start(limits);
    verdict found = check_producer_order(recorded, methods, &budget, report);
    if (found == VERDICT_VIOLATED)
        return found;
    occupancy *held = occupancies(recorded, methods);
    if (!lone_calls_fit(recorded, methods, held, report) ||
        (!may_refuse_at_will(recorded) && !additions_fit_bound(recorded, methods, held, report)))
        found = VERDICT_VIOLATED;
    free(held);
    return found;
}

static condition per_producer = {
    .name = "per-producer",
    .summary =
        "nothing is lost or repeated, and each consumer sees each producer's values in order",
    .allows_failures = true,
    .applies = applies,
    .check = check,
};
REGISTER_CONDITION(per_producer);
