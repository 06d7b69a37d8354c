#include "types/restrictions.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"

static bool is_blank(const char *text, size_t length) {
    return strspn(text, " \t") >= length;
}

static const char *first_name(const object_type *type, unsigned methods) {
    return type->methods[__builtin_ctz(methods)].name;
}

bool read_caller_rule(const object_type *type, const char *text, caller_rule *out, failure *why) {
    *out = (caller_rule){0};
    for (unsigned seen = 0, group; text && *text;) {
        size_t length = strcspn(text, ";");
        if (!is_blank(text, length)) {
            if (!type_parse_methods(type, text, length, &group, why))
                return false;
            if (group & seen)
                return fail_with(why, "%s is in two groups", first_name(type, group & seen));
            seen |= out->groups[out->count++] = group;
        }
        text += length + (text[length] == ';');
    }
    return true;
}

char *caller_rule_text(const object_type *type, const caller_rule *rule) {
    char *text = text_format("%s", "");
    for (unsigned i = 0; i < rule->count; i++) {
        char *group = type_methods_text(type, rule->groups[i], ",");
        text_append(&text, "%s%s", i ? "; " : "", group);
        free(group);
    }
    return text;
}

static bool read_methods(const object_type *type, const char *text, unsigned *methods,
                         failure *why) {
    return !text || is_blank(text, strlen(text)) ||
           type_parse_methods(type, text, strlen(text), methods, why);
}

/* False or GB_NONE must mean that the call did nothing, which is untrue of a map's put. */
static bool can_wait(const method *described) {
    if (described->result != RESULT_BOOL && described->result != RESULT_VALUE)
        return false;
    return described->effect == EFFECT_TAKES || described->effect == EFFECT_READS ||
           (described->effect == EFFECT_ADDS && described->result == RESULT_BOOL);
}

static bool read_waits(object *out, failure *why) {
    const object_type *type = out->type;
    if (!read_methods(type, out->options.waits, &out->waiting_methods, why))
        return false;
    for (unsigned i = 0; i < type_method_count(type); i++) {
        /* A plain method of any kind may say that it waits, with GB_WAIT. */
        if (out->waiting_methods >> i & 1 && !type->user_defined &&
            (type->replicated || !can_wait(&type->methods[i])))
            return fail_with(why, "%s never refuses or finds nothing", type->methods[i].name);
    }
    return true;
}

static bool refuse_field(const object *described, const char *field, failure *why) {
    return fail_with(why, "'%s' has a bad .%s: %s", described->name, field, why->text);
}

/* The condition itself is read where histories are checked. */
static bool check_condition_methods(const object *described, failure *why) {
    const char *text = described->options.condition, *equals = strchr(text, '=');
    return !equals ||
           type_parse_methods(described->type, text, (size_t)(equals - text), &(unsigned){0}, why);
}

bool read_restrictions(object *out, failure *why) {
    if (!check_condition_methods(out, why))
        return refuse_field(out, "condition", why);
    if (!read_caller_rule(out->type, out->options.single_caller, &out->callers, why))
        return refuse_field(out, "single_caller", why);
    if (out->callers.count && (out->type->replicated || out->type->allows))
        return fail_with(why,
                         "'%s' has a .single_caller, but each thread of a %s makes every kind "
                         "of call",
                         out->name, out->type->name);
    if (!read_waits(out, why))
        return refuse_field(out, "waits", why);
    return read_methods(out->type, out->options.tolerate_races, &out->tolerated_methods, why) ||
           refuse_field(out, "tolerate_races", why);
}
