#include "check/subject.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"
#include "catalogue/targets.h"
#include "types/reference.h"

static failure object_names(const object_list *objects) {
    failure names = {""};
    for (size_t i = 0; i < objects->count; i++)
        failure_set(&names, "%s%s%s", names.text, i ? ", " : "", objects->items[i]->name);
    return names;
}

bool check_subject_load(check_subject *out, const char *name, const char *cflags, failure *why) {
    if (!targets_resolve((char *[]){(char *)out->plugin}, 1, cflags, &out->objects, why))
        return false;
    const object *named = name ? object_list_find(&out->objects, name) : NULL;
    if (name && !named)
        return fail_with(why, "%s has no object '%s' (it has %s)", out->plugin, name,
                         object_names(&out->objects).text);
    if (named) {
        out->objects.items[0] = named;
        out->objects.count = 1;
    }
    const object_type **types = allocate(out->objects.count + 1, sizeof(const object_type *));
    for (size_t i = 0; i < out->objects.count; i++)
        types[i] = out->objects.items[i]->type;
    out->reading.plugin_types = types;
    out->reading.type = named ? named->type : NULL;
    out->reading.unstated_type = out->objects.count == 1 ? types[0] : NULL;
    return true;
}

void check_subject_free(check_subject *subject) {
    free((void *)subject->reading.plugin_types);
    object_list_free(&subject->objects);
}

/* *found stays NULL if there is no plug-in. */
static bool find_object(const check_subject *subject, const object_type *type, const object **found,
                        failure *why) {
    size_t fitting = 0;
    for (size_t i = 0; i < subject->objects.count; i++) {
        if (subject->objects.items[i]->type == type) {
            *found = subject->objects.items[i];
            fitting++;
        }
    }
    return !subject->plugin || fitting == 1 ||
           fail_with(
               why, "this reads as a %s's history, and %s has %s; name one of %s with --object",
               type->name, subject->plugin, fitting ? "several such objects" : "no such object",
               object_names(&subject->objects).text);
}

static bool use_stated_reference(history_file *file, failure *why) {
    const object_list *builtins = registry_builtins();
    for (size_t i = 0; i < builtins->count; i++) {
        const object *listed = builtins->items[i];
        const sequential *named = listed->role == ROLE_REF && listed->type == file->recorded.type
                                      ? reference_variant_named(listed->reference, file->reference)
                                      : NULL;
        if (named) {
            file->recorded.reference = named;
            return true;
        }
    }
    return fail_with(why, "'%s' is not a %s reference", file->reference, file->recorded.type->name);
}

static bool choose_reference(const check_subject *subject, const object *target, history_file *file,
                             failure *why) {
    history *recorded = &file->recorded;
    if (*file->reference && !recorded->type->user_defined) {
        if (!use_stated_reference(file, why))
            return false;
    } else if (target && !recorded->type->user_defined) {
        recorded->reference = object_reference(target, &recorded->config);
    }
    const sequential *chosen = recorded->reference;
    const sequential *base = chosen && chosen->base ? chosen->base : chosen;
    if (subject->bound && !(base && base->takes_bound))
        return fail_with(why, "--bound is for types such as queue and stack, not %s",
                         recorded->type->name);
    /* A keyed type's references all behave alike, and only the usual one takes any key. */
    if (recorded->type->independent_keys)
        base = recorded->type->reference;
    if (chosen && !recorded->type->user_defined)
        recorded->reference = reference_variant(
            base, subject->bound ? subject->bound : chosen->bound, chosen->waiting_methods);
    return true;
}

static const char *condition_for(const check_subject *subject, const object *target,
                                 const history_file *file) {
    if (subject->condition)
        return subject->condition;
    if (*file->condition)
        return file->condition;
    if (target && !text_equal(target->options.condition, "none"))
        return target->options.condition;
    return type_condition(file->recorded.type);
}

bool check_subject_apply(const check_subject *subject, history_file *file, claim *claimed,
                         failure *why) {
    const object *target = NULL;
    return find_object(subject, file->recorded.type, &target, why) &&
           choose_reference(subject, target, file, why) &&
           claim_parse(condition_for(subject, target, file), file->recorded.type, claimed, why);
}
