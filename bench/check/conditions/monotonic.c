/* Monotonic visibility (after Emmi and Enea). All calls take effect in one order. An
 * absolute call sees every call before it there. A monotonic call may miss some, but it sees the
 * calls that precede it and all that they saw. */
#include "check/conditions/common.h"
#include "check/conditions/visibility.h"
#include "check/excerpt.h"

/* With no method named, those that read the whole object are monotonic. */
static unsigned weak_methods(const object_type *type, unsigned methods) {
    if (!names_every_method(type, methods))
        return methods;
    unsigned weak = 0;
    for (unsigned i = 0; type->reference && i < type_method_count(type); i++)
        if (type->methods[i].effect == EFFECT_READS &&
            type->methods[i].arguments[0] != ARGUMENT_KEY)
            weak |= 1U << i;
    return weak;
}

static bool applies(const object_type *type, unsigned methods, failure *why) {
    unsigned weak = weak_methods(type, methods);
    if (weak && !type->reference)
        return fail_with(why, "the condition 'monotonic' needs a type with a reference, unlike %s",
                         type->name);
    if (type->user_defined && names_every_method(type, methods))
        return fail_with(why, "name the methods that are monotonic, as in 'size=monotonic'");
    for (unsigned i = 0; i < type_method_count(type); i++)
        if (weak >> i & 1 && type->methods[i].effect != EFFECT_READS)
            return fail_with(why, "only a method that reads can be monotonic, and %s changes a %s",
                             type->methods[i].name, type->name);
    return condition_needs_one_copy("monotonic", type, why);
}

/* Weak calls change nothing, so the others must be linearizable without them. */
static verdict check_absolute_calls(const history *recorded, unsigned weak,
                                    const check_limits *limits, check_report *report) {
    excerpt absolute = excerpt_of(recorded, recorded->count);
    for (size_t i = 0; i < recorded->count; i++)
        if (!(weak >> recorded->calls[i].method & 1))
            excerpt_add(&absolute, i);
    verdict found = excerpt_check(&absolute, check_linearizable, limits, report);
    excerpt_free(&absolute);
    return found;
}

static bool has_weak_calls(const history *recorded, unsigned weak) {
    for (size_t i = 0; i < recorded->count; i++)
        if (weak >> recorded->calls[i].method & 1)
            return true;
    return false;
}

static verdict check(const history *recorded, const claim *claimed, const check_limits *limits,
                     check_report *report) {
    unsigned weak = weak_methods(recorded->type, claimed->methods);
    if (!has_weak_calls(recorded, weak))
        return check_linearizable(recorded, limits, report);
    check_budget budget = budget_start(limits);
    check_limits share = budget_share(&budget, 0.3);
    if (check_linearizable(recorded, &share, NULL) == VERDICT_HOLDS)
        return VERDICT_HOLDS;
    share = budget_share(&budget, 0.5);
    if (check_absolute_calls(recorded, weak, &share, report) == VERDICT_VIOLATED)
        return VERDICT_VIOLATED;
    if (report)
        check_report_free(report);
    if (recorded->count <= MOST_VISIBILITY_CALLS)
        return search_visibility(recorded, weak, &budget, report);
    check_report_say(report, "The search for monotonic views takes at most %d calls.",
                     MOST_VISIBILITY_CALLS);
    return VERDICT_INCONCLUSIVE;
}

static condition monotonic = {
    .name = "monotonic",
    .summary = "a read may miss concurrent changes, but not what an earlier call saw",
    .applies = applies,
    .check = check,
};
REGISTER_CONDITION(monotonic);
