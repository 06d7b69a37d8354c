#include "catalogue/targets.h"

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/paths.h"
#include "base/process.h"
#include "base/text.h"
#include "catalogue/compile.h"
#include "types/user/probe.h"

static const double LOAD_SECONDS = 600;

bool is_plugin_path(const char *path) {
    return is_source_path(path) || text_ends_with(path, ".so");
}

/* A link keeps its own name, since what it points to may have no extension. NULL if it is absent.
 */
static char *absolute_path(const char *typed) {
    if (access(typed, R_OK) != 0)
        return NULL;
    const char *slash = strrchr(typed, '/'), *name = slash ? slash + 1 : typed;
    char *folder = text_format("%.*s.", (int)(name - typed), typed), *real = realpath(folder, NULL);
    char *path = real ? text_format("%s/%s", real, name) : NULL;
    free(real);
    free(folder);
    return path;
}

static int open_library(void *library) {
    dup2(open("/dev/null", O_WRONLY | O_CLOEXEC), STDOUT_FILENO);
    dlopen(library, RTLD_NOW | RTLD_LOCAL);
    return EXIT_SUCCESS;
}

/* Tried in a child first: a constructor that exits with 1 would otherwise look like a verdict. */
static bool survives_loading(char *library, failure *why) {
    process_end end = process_isolate(open_library, library, LOAD_SECONDS);
    return process_succeeded(end) || fail_with(why, "it %s while being loaded", end.text);
}

static bool load_plugin(const char *typed, const char *cflags, object_list *out, failure *why) {
    if (!is_plugin_path(typed))
        return fail_with(why, "%s: a plug-in is a .c, .cpp or .so file", typed);
    char *path = absolute_path(typed);
    if (!path)
        return fail_with(why, "%s: %s", typed, strerror(errno));
    char *library =
        is_source_path(typed) ? compile_plugin(path, cflags, why) : text_format("%s", path);
    bool loaded = library && survives_loading(library, why) &&
                  registry_load(library, path, cflags, out, NULL, why);
    free(library);
    free(path);
    return loaded || fail_with(why, "%s: %s", typed, why->text);
}

static int is_library(const struct dirent *entry) {
    return text_ends_with(entry->d_name, ".so");
}

bool targets_load_peers(object_list *out, failure *why) {
    char *folder = share_path("peers");
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, is_library, alphasort);
    bool loaded = true;
    for (int i = 0; i < count; i++) {
        char *library = text_format("%s/%s", folder, entries[i]->d_name);
        failure cause;
        if (!load_plugin(library, NULL, out, &cause) && loaded)
            loaded = fail_with(why, "a peer cannot be loaded (`make peers` rebuilds it): %s",
                               cause.text);
        free(library);
        free(entries[i]);
    }
    free(entries);
    free(folder);
    return loaded;
}

/* Returns how many there are; a NULL type stands for all. */
static size_t add_sound_builtins(const object_type *type, object_list *out) {
    const object_list *builtins = registry_builtins();
    size_t found = 0;
    for (size_t i = 0; i < builtins->count; i++) {
        const object *candidate = builtins->items[i];
        if (candidate->role == ROLE_IMPL && (!type || candidate->type == type)) {
            object_list_add(out, candidate);
            found++;
        }
    }
    return found;
}

static bool add_peer_or_suggest(const char *name, object_list *out, failure *why) {
    object_list known = {0};
    failure unloaded;
    bool loaded = targets_load_peers(&known, &unloaded);
    const object *peer = object_list_find(&known, name);
    if (peer) {
        object_list_add(out, peer);
    } else {
        const object_list *builtins = registry_builtins();
        suggestion nearest = {.typed = name};
        for (size_t i = 0; i < builtins->count; i++) {
            suggestion_offer(&nearest, builtins->items[i]->name);
            suggestion_offer(&nearest, builtins->items[i]->type->name);
        }
        for (size_t i = 0; i < known.count; i++)
            suggestion_offer(&nearest, known.items[i]->name);
        const char *hint = suggestion_text(&nearest);
        failure_set(why, "no object or type is named '%s'%s", name,
                    *hint ? hint : "; `grainbench list` shows them");
        if (!loaded)
            failure_set(why, "%s\nAlso, %s", why->text, unloaded.text);
    }
    object_list_free(&known);
    return peer != NULL;
}

static bool resolve_one(const char *target, const char *cflags, object_list *out, failure *why) {
    if (strchr(target, '/') || is_plugin_path(target))
        return load_plugin(target, cflags, out, why);
    const object *named = object_list_find(registry_builtins(), target);
    if (named) {
        object_list_add(out, named);
        return true;
    }
    const object_type *type = type_named(target);
    if (!type)
        return add_peer_or_suggest(target, out, why);
    return add_sound_builtins(type, out) ||
           fail_with(why, "the type '%s' has no built-in implementation", target);
}

/* Results are keyed by name, so two objects that share one would be mistaken for each other. */
static bool check_names_differ(const object_list *chosen, failure *why) {
    for (size_t i = 0; i < chosen->count; i++) {
        const object *target = chosen->items[i];
        const object *builtin = object_list_find(registry_builtins(), target->name);
        if (object_list_find(chosen, target->name) != target ||
            (builtin && builtin != target && builtin->role == ROLE_REF))
            return fail_with(why, "two objects are named '%s'; change a plug-in's .name",
                             target->name);
    }
    return true;
}

bool targets_resolve(char *const targets[], size_t count, const char *cflags, object_list *out,
                     failure *why) {
    if (!count)
        add_sound_builtins(NULL, out);
    for (size_t i = 0; i < count; i++)
        if (!resolve_one(targets[i], cflags, out, why))
            return false;
    for (size_t i = 0; i < out->count; i++)
        if (!user_type_probe(out->items[i], why))
            return false;
    return check_names_differ(out, why);
}
