#include "types/description.h"

#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "refs/plain.h"
#include "types/reference.h"
#include "types/replicated/replica.h"
#include "types/restrictions.h"

enum { LONGEST_NAME = 120 };

static const char *const progress_names[] = {"blocking", "starvation-free", "obstruction-free",
                                             "lock-free", "wait-free"};
enum { BLOCKING_PROGRESS_NAMES = 2 };

typedef struct {
    GB_FIRST_FIELDS_;
} first_fields;

static method_shape shape_of(const method *described) {
    if (described->adapter)
        return SHAPE_ADAPTED;
    if (described->result == RESULT_LIST)
        return SHAPE_VISIT;
    method_shape no_arguments = described->result == RESULT_NOTHING ? SHAPE_VOID_0
                                : described->result == RESULT_BOOL  ? SHAPE_BOOL_0
                                                                    : SHAPE_VALUE_0;
    return no_arguments + method_arity(described);
}

static void fill_defaults(object *out) {
    object_options *options = &out->options;
    if (!options->summary)
        options->summary = "";
    if (!options->condition)
        options->condition = type_condition(out->type);
    if (!options->progress)
        options->progress = progress_names[0];
    if (!options->single_caller)
        options->single_caller = out->type->single_caller;
}

static bool bind_methods(object *out, failure *why) {
    for (unsigned i = 0; i < type_method_count(out->type); i++) {
        const method *described = &out->type->methods[i];
        any_function function = NULL;
        if (!described->field)
            continue;
        memcpy(&function, (const char *)out->description + described->field, sizeof function);
        if (function)
            out->methods[i] = (bound_method){
                function, out->type->user_defined ? SHAPE_ARRAY : shape_of(described)};
        else if (!described->optional)
            return fail_with(why, "'%s' has no .%s", out->name, described->name);
    }
    return true;
}

static bool check_name(const char *name, failure *why) {
    if (!name || !*name)
        return fail_with(why, "an object has no .name");
    if (strlen(name) > LONGEST_NAME)
        return fail_with(why, "the name '%.40s...' is longer than %d bytes", name, LONGEST_NAME);
    for (; *name; name++)
        if ((unsigned char)*name < ' ')
            return fail_with(why, "an object's .name has a control character");
    return true;
}

static bool read_role(object *out, failure *why) {
    const char *role = out->options.role ? out->options.role : role_names[ROLE_IMPL];
    for (out->role = 0; out->role < ROLE_COUNT; out->role++)
        if (out->role != ROLE_REF && text_equal(role, role_names[out->role]))
            return true;
    return fail_with(why, "'%s' has .role '%s', not impl, peer or faulty", out->name, role);
}

static bool read_progress(object *described, failure *why) {
    suggestion nearest = {.typed = described->options.progress};
    for (size_t i = 0; i < COUNT_OF(progress_names); i++) {
        described->nonblocking = i >= BLOCKING_PROGRESS_NAMES;
        if (suggestion_offer(&nearest, progress_names[i]))
            return true;
    }
    return fail_with(why, "'%s' claims the unknown progress '%s'%s", described->name, nearest.typed,
                     suggestion_text(&nearest));
}

bool object_from_description(object *out, const object_type *type, const void *description,
                             failure *why) {
    first_fields first;
    memcpy(&first, description, sizeof first);
    *out = (object){.name = first.name,
                    .type = type,
                    .create = first.create,
                    .destroy = first.destroy,
                    .description = description};
    memcpy(&out->options, (const char *)description + type->optional_fields, sizeof out->options);
    fill_defaults(out);
    if (!check_name(out->name, why))
        return false;
    if (!out->create || !out->destroy)
        return fail_with(why, "'%s' has no .%s", out->name, out->create ? "destroy" : "create");
    return bind_methods(out, why) && read_role(out, why) && read_progress(out, why) &&
           read_restrictions(out, why) && (!type->replicated || replica_validate(out, why));
}

object object_from_reference(const sequential *structure, lock_kind lock) {
    object out = {.name = structure->name,
                  .type = reference_type(structure),
                  .role = ROLE_REF,
                  .reference = structure,
                  .lock = lock,
                  .options.summary = structure->summary,
                  .create_locked = mksync_create,
                  .destroy = mksync_destroy};
    if (structure == out.type->baseline)
        out.options.condition = "linearizable";
    if (structure->plain) {
        out.path = structure->plain->owner->path;
        out.cflags = structure->plain->owner->cflags;
        out.options.thread_start = plain_locked_thread_start;
        out.options.thread_stop = plain_locked_thread_stop;
    }
    fill_defaults(&out);
    read_restrictions(&out, &(failure){""}); /* the type's own, which are well formed */
    if (structure->plain)
        read_caller_rule(out.type, structure->plain->single_caller, &out.callers, &(failure){""});
    for (unsigned i = 0; i < type_method_count(out.type); i++) {
        const method *described = &out.type->methods[i];
        if (described->result == RESULT_LIST && structure->iterate)
            out.methods[i] = (bound_method){(any_function)structure->iterate, SHAPE_VISIT};
        else if (structure->plain)
            out.methods[i] =
                (bound_method){(any_function)structure->locked_array[lock], SHAPE_LOCKED_ARRAY};
        else if (described->field)
            out.methods[i] = (bound_method){(any_function)structure->locked[lock], SHAPE_LOCKED};
    }
    return out;
}
