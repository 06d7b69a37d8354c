#include "catalogue/registry.h"

#include <assert.h>
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "types/description.h"
#include "types/reference.h"
#include "types/user/user_description.h"
#include "types/user/user_type.h"

/* Descriptions are zero-extended to this size, so one from an older header lacks nothing. */
enum { DESCRIPTION_ROOM = 2048 };

typedef struct registration {
    struct registration *earlier;
    const char *type;
    const void *original;
    object built;
    _Alignas(max_align_t) char description[DESCRIPTION_ROOM];
} registration;

/* dlopen runs a library's constructors only once, so a second load is answered from here. */
typedef struct library {
    struct library *earlier;
    void *handle;
    object_list objects;
} loaded_library;

static registration *newest, *newest_built;
static loaded_library *libraries;
static object_list builtins;

void gb_register(const char *type, const void *description, size_t size) {
    registration *added = allocate(1, sizeof *added);
    added->earlier = newest;
    added->type = type;
    added->original = description;
    memcpy(added->description, description, size < DESCRIPTION_ROOM ? size : DESCRIPTION_ROOM);
    newest = added;
}

void object_list_add(object_list *list, const object *added) {
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i] == added)
            return;
    APPEND(list, items, added);
}

void object_list_free(object_list *list) {
    free(list->items);
    *list = (object_list){0};
}

const object *object_list_find(const object_list *list, const char *name) {
    for (size_t i = 0; i < list->count; i++)
        if (text_equal(list->items[i]->name, name))
            return list->items[i];
    return NULL;
}

static bool choose_reference(object *described, failure *why) {
    described->reference = object_is_ordered(described) ? described->type->ordered_reference
                                                        : described->type->reference;
    if (!described->options.reference)
        return true;
    suggestion nearest = {.typed = described->options.reference};
    for (size_t i = 0; i < builtins.count; i++) {
        const object *candidate = builtins.items[i];
        if (candidate->role != ROLE_REF || candidate->type != described->type)
            continue;
        if (suggestion_offer(&nearest, candidate->name)) {
            described->reference = candidate->reference;
            return true;
        }
    }
    return fail_with(why, "'%s' asks for '%s', which is not a %s reference%s", described->name,
                     nearest.typed, described->type->name, suggestion_text(&nearest));
}

static bool build_plugin(registration *entry, failure *why) {
    bool user_defined = text_equal(entry->type, USER_TYPE_REGISTRATION);
    const object_type *type =
        user_defined ? user_type_create(&entry->built, (const gb_object *)entry->description, why)
                     : type_named(entry->type);
    if (user_defined && !type)
        return false;
    if (!type || !type->description_size)
        return fail_with(why, "this release has no plug-in type '%s'", entry->type);
    return object_from_description(&entry->built, type, entry->description, why) &&
           choose_reference(&entry->built, why) && reference_restrict(&entry->built, why);
}

static int by_type_then_name(const void *left, const void *right) {
    const object *a = *(const object *const *)left, *b = *(const object *const *)right;
    int order = strcmp(a->type->name, b->type->name);
    return order ? order : strcmp(a->name, b->name);
}

/* References come first, since the other objects name them. */
static bool build_new_registrations(const char *path, const char *cflags, object_list *out,
                                    failure *why) {
    registration *stop = newest_built;
    newest_built = newest;
    for (registration *entry = newest; entry != stop; entry = entry->earlier) {
        if (text_equal(entry->type, SEQUENTIAL_REGISTRATION)) {
            entry->built = object_from_reference(entry->original, LOCK_SPIN);
            object_list_add(out, &entry->built);
        }
    }
    for (registration *entry = newest; entry != stop; entry = entry->earlier) {
        if (text_equal(entry->type, SEQUENTIAL_REGISTRATION))
            continue;
        if (!build_plugin(entry, why))
            return false;
        if (object_list_find(out, entry->built.name))
            return fail_with(why, "two objects are named '%s'", entry->built.name);
        entry->built.path = path ? text_format("%s", path) : NULL;
        entry->built.cflags = cflags;
        object_list_add(out, &entry->built);
    }
    if (!out->count)
        return fail_with(why, "it describes no object; end it with GB_STACK(...) or its like");
    qsort(out->items, out->count, sizeof *out->items, by_type_then_name);
    return true;
}

const object_list *registry_builtins(void) {
    failure why;
    if (!builtins.count && !build_new_registrations(NULL, NULL, &builtins, &why))
        __assert_fail(why.text, __FILE__, __LINE__, __func__); /* a built-in is malformed */
    return &builtins;
}

static bool refuse_unloadable(failure *why) {
    const char *error = dlerror(), *missing = strstr(error, "undefined symbol");
    if (!missing)
        return fail_with(why, "%s", error);
    return fail_with(why, "%s; name its library or source with --cflags, as in --cflags -lNAME",
                     missing);
}

bool registry_load(const char *library, const char *path, const char *cflags, object_list *out,
                   void **handle, failure *why) {
    registry_builtins();
    void *opened = dlopen(library, RTLD_NOW | RTLD_LOCAL);
    if (!opened)
        return refuse_unloadable(why);
    loaded_library *loaded = libraries;
    while (loaded && loaded->handle != opened)
        loaded = loaded->earlier;
    if (!loaded) {
        object_list objects = {0};
        if (!build_new_registrations(path, cflags, &objects, why)) {
            object_list_free(&objects);
            return false;
        }
        loaded = allocate(1, sizeof *loaded);
        *loaded = (loaded_library){libraries, opened, objects};
        libraries = loaded;
    }
    for (size_t i = 0; i < loaded->objects.count; i++)
        object_list_add(out, loaded->objects.items[i]);
    if (handle)
        *handle = opened;
    return true;
}
