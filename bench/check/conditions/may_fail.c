/* Linearizable, except that a call that overlaps another may return false or GB_NONE with no
 * effect.
 *
 * Such a failure asks nothing of the other calls, so it is left out and the monitors get the rest.
 * But the same result may also be a success, as when a map's put finds no previous value. Unless
 * the method rules that out, the search tries both readings. */
#include <stdlib.h>

#include "check/conditions/common.h"
#include "check/excerpt.h"

static bool applies(const object_type *type, unsigned methods, failure *why) {
    bool any = false;
    for (unsigned i = 0; i < type_method_count(type); i++) {
        bool can_fail = method_can_fail(&type->methods[i]);
        any |= can_fail;
        if (methods >> i & 1 && !can_fail && !names_every_method(type, methods))
            return fail_with(why, "%s cannot be may-fail: it returns neither a bool nor a value",
                             type->methods[i].name);
    }
    if (!any)
        return fail_with(why,
                         "nothing in a %s can be may-fail: no method returns a bool or a value",
                         type->name);
    return condition_needs_one_copy("may-fail", type, why);
}

static void explain(const history *recorded, unsigned methods, const bool *overlaps,
                    check_report *report) {
    for (size_t i = report->witness_count; i-- > 0;) {
        const call *made = &recorded->calls[report->witness[i]];
        if (methods >> made->method & 1 && call_failed(recorded, made) &&
            !overlaps[report->witness[i]]) {
            check_report_say(report,
                             "%s\n%s overlaps no other call, so may-fail does not excuse it.",
                             report->reason, history_call_text(recorded, made, true).text);
            return;
        }
    }
}

static verdict check(const history *recorded, const claim *claimed, const check_limits *limits,
                     check_report *report) {
    bool *overlaps = overlapping_calls(recorded);
    excerpt binding = excerpt_of(recorded, recorded->count);
    for (size_t i = 0; i < recorded->count; i++) {
        const call *made = &recorded->calls[i];
        if (!(overlaps[i] && claimed->methods >> made->method & 1 && call_failed(recorded, made)))
            excerpt_add(&binding, i);
        else if (!call_only_reads(recorded, made))
            excerpt_add(&binding, i)->leeway = LEEWAY_NO_EFFECT;
    }
    verdict found = excerpt_check(&binding, check_linearizable, limits, report);
    if (found == VERDICT_VIOLATED && report)
        explain(recorded, claimed->methods, overlaps, report);
    excerpt_free(&binding);
    free(overlaps);
    return found;
}

static condition may_fail = {
    .name = "may-fail",
    .summary = "a call that overlaps another may return false or nothing, with no effect",
    .allows_failures = true,
    .applies = applies,
    .check = check,
};
REGISTER_CONDITION(may_fail);
