#include "check/check.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "history/span.h"

static condition *conditions;

void check_report_free(check_report *report) {
    free(report->reason);
    free(report->witness);
    *report = (check_report){0};
}

void check_report_say(check_report *report, const char *format, ...) {
    if (!report)
        return;
    char reason[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    free(report->reason);
    report->reason = text_format("%s", reason);
}

void check_report_add(check_report *report, size_t call_index) {
    if (!report)
        return;
    /* Rounded up, so that realloc seldom has to move a long witness. */
    size_t room = (size_t)2 << (63 - __builtin_clzll(report->witness_count | 4));
    report->witness = reallocate(report->witness, room, sizeof *report->witness);
    report->witness[report->witness_count++] = call_index;
}

void condition_register(condition *added) {
    condition **place = &conditions;
    while (*place && strcmp((*place)->name, added->name) < 0)
        place = &(*place)->next;
    added->next = *place;
    *place = added;
}

static const condition *find_condition(const char *name, failure *why) {
    suggestion nearest = {.typed = name};
    for (const condition *listed = conditions; listed; listed = listed->next)
        if (suggestion_offer(&nearest, listed->name))
            return listed;
    failure_set(why, "there is no condition '%s' (there are %s)%s", name, nearest.offered,
                suggestion_text(&nearest));
    return NULL;
}

static bool lists_condition(const object_type *type, const char *name) {
    return span_is_among(span_of(name), type->own_conditions);
}

static bool claim_applies(const claim *claimed, const object_type *type, failure *why) {
    const condition *asked = claimed->condition;
    if (!asked->is_a_types_own || lists_condition(type, asked->name))
        return !asked->applies || asked->applies(type, claimed->methods, why);
    const object_type *owner = type_first();
    while (!lists_condition(owner, asked->name))
        owner = owner->next;
    return fail_with(why, "the condition '%s' is for the type %s, not %s", asked->name, owner->name,
                     type->name);
}

bool claim_parse(const char *text, const object_type *type, claim *out, failure *why) {
    const char *equals = strchr(text, '=');
    *out = (claim){find_condition(equals ? equals + 1 + strspn(equals + 1, " ") : text, why),
                   equals ? 0 : (1U << type_method_count(type)) - 1};
    return out->condition &&
           (!equals ||
            type_parse_methods(type, text, (size_t)(equals - text), &out->methods, why)) &&
           claim_applies(out, type, why);
}

char *claim_text(const claim *claimed, const object_type *type) {
    if (claimed->methods == (1U << type_method_count(type)) - 1)
        return text_format("%s", claimed->condition->name);
    char *methods = type_methods_text(type, claimed->methods, ",");
    char *text = text_format("%s=%s", methods, claimed->condition->name);
    free(methods);
    return text;
}

bool claim_is_linearizable(const claim *claimed) {
    return text_equal(claimed->condition->name, "linearizable");
}
