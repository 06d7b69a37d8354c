#include "explore/library/instrumented_reference.h"

#include <dlfcn.h>

#include "base/memory.h"
#include "explore/instrument/instrument.h"
#include "explore/library/library.h"
#include "refs/plain.h"
#include "types/description.h"

static bool find_variant(const object *native, sequential *out, void **locks, failure *why) {
    object base = object_from_reference(native->reference->base, native->lock), found;
    if (!library_find(&base, &found, why))
        return false;
    sequential (*make_variant)(const sequential *base, size_t bound, unsigned waiting_methods);
    *(void **)&make_variant = dlsym(*locks = library.handle, "sequential_variant");
    *out =
        make_variant(found.reference, native->reference->bound, native->reference->waiting_methods);
    return true;
}

/* The plain methods are in the plug-in's library, and mkSync is in that of the built-ins. */
static bool find_plain(const object *native, sequential *out, void **locks, failure *why) {
    const char *builtins = instrumented_library_for(&(object){0}, why);
    object found;
    object_list unused = {0};
    bool loaded = builtins && library_find(native->reference->plain->owner, &found, why) &&
                  registry_load(builtins, NULL, NULL, &unused, locks, why);
    object_list_free(&unused);
    if (!loaded)
        return false;
    void (*fill_in)(sequential * structure);
    *(void **)&fill_in = dlsym(*locks, "plain_fill_in");
    plain_version *version = allocate(1, sizeof *version);
    *version = *native->reference->plain;
    version->description = found.description;
    *out = *native->reference;
    out->plain = version;
    fill_in(out);
    return true;
}

bool instrumented_find(const object *native, object *instrumented, failure *why) {
    static sequential structure; /* a process models one object */
    void *locks;
    if (native->role != ROLE_REF || !(native->reference->base || native->reference->plain))
        return library_find(native, instrumented, why);
    if (!(native->reference->plain ? find_plain : find_variant)(native, &structure, &locks, why))
        return false;
    structure.name = native->reference->name;
    *instrumented = object_from_reference(&structure, native->lock);
    *(void **)&instrumented->create_locked = dlsym(locks, "mksync_create");
    *(void **)&instrumented->destroy = dlsym(locks, "mksync_destroy");
    return true;
}
