#include "check/replicated/conditions.h"

#include "base/memory.h"
#include "check/replicated/guarantees.h"
#include "check/replicated/reads.h"

static bool applies(const object_type *type, unsigned methods, failure *why) {
    unsigned all = (1U << type_method_count(type)) - 1;
    if (!type->replicated)
        return fail_with(why, "that condition is for replicated data types, and '%s' is not one",
                         type->name);
    return (methods & all) == all ||
           fail_with(why, "that condition is for a whole object, not for some of its methods");
}

static verdict check(const history *recorded, const claim *claimed, const check_limits *limits,
                     check_report *report) {
    const replicated_condition *asked = replicated_condition_of(claimed);
    check_budget budget = budget_start(limits);
    event_order ordered;
    failure why;
    verdict found = VERDICT_INCONCLUSIVE;
    if (!event_order_from_history(recorded, &ordered, &why))
        check_report_say(report, "It cannot be judged: %s.", why.text);
    else if (asked->guarantees)
        found = check_guarantees(&ordered, asked->guarantees, &budget, report);
    else if (asked->convergence_only)
        found = check_convergence(&ordered, &budget, report);
    else
        found = check_reads(&ordered, &budget, report);
    event_order_free(&ordered);
    return found;
}

#define NAMED(condition_name, text)                                                                \
    .registered = {.name = (condition_name), .summary = (text), .applies = applies, .check = check}

static replicated_condition conditions[] = {
    {NAMED("replicated", "every read is as specified for the updates delivered to its replica")},
    {NAMED("any-delivery", "replicated, even if messages are lost, duplicated and reordered"),
     .any_delivery = true},
    {NAMED("convergent", "replicas that were delivered the same updates read the same"),
     .convergence_only = true},
    {NAMED("read-your-writes", "a replica sees its own earlier updates"),
     .guarantees = READ_YOUR_WRITES},
    {NAMED("monotonic-reads", "a replica goes on seeing what it once saw"),
     .guarantees = MONOTONIC_READS},
    {NAMED("monotonic-writes", "a replica's updates take effect everywhere in its order"),
     .guarantees = MONOTONIC_WRITES},
    {NAMED("writes-follow-reads", "an update takes effect after those that its replica had seen"),
     .guarantees = WRITES_FOLLOW_READS},
    {NAMED("causal", "per-object causality: all four session guarantees at once"),
     .guarantees = CAUSALITY},
};

__attribute__((constructor)) static void register_conditions(void) {
    for (size_t i = 0; i < COUNT_OF(conditions); i++)
        condition_register(&conditions[i].registered);
}

const replicated_condition *replicated_condition_at(size_t index) {
    return index < COUNT_OF(conditions) ? &conditions[index] : NULL;
}

const replicated_condition *replicated_condition_of(const claim *claimed) {
    for (size_t i = 0; i < COUNT_OF(conditions); i++)
        if (claimed->condition == &conditions[i].registered)
            return &conditions[i];
    return NULL;
}
