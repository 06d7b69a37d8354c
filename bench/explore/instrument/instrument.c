#include "explore/instrument/instrument.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/paths.h"
#include "base/text.h"
#include "base/text_file.h"
#include "catalogue/compile.h"
#include "explore/instrument/plugin.h"
#include "explore/runtime/build.h"

enum { LONGEST_RECIPE = 1 << 16 };

typedef struct build {
    struct build *earlier;
    const char *source;
    char *library;
    failure why;
} build;

static build *builds;

/* `make peers` keeps each peer's source and flags, since its library hides everything. */
static char *build_peer(const char *library, failure *why) {
    char *stem = text_format("peers/%.*s", (int)strcspn(basename(library), "."), basename(library));
    char *start = share_path(stem), *built = NULL;
    char *compiled = text_format("%s.so", start), *recipe = text_format("%s.recipe", start);
    text_file text = {0};
    if (!is_same_file(library, compiled) || !text_file_read(recipe, LONGEST_RECIPE, &text, why)) {
        failure_set(why, "%s is already compiled, without instrumentation; give its source",
                    basename(library));
    } else {
        char *flags = text.bytes, *name = strsep(&flags, " \n");
        char *source =
            text_format("%.*s/sources/%s", (int)(strrchr(start, '/') - start), start, name);
        built = plugin_build_instrumented(source, flags, why);
        free(source);
    }
    free(text.bytes);
    free(recipe);
    free(compiled);
    free(start);
    free(stem);
    return built;
}

static char *build_library(const object *target, failure *why) {
    if (!RUNTIME_AVAILABLE) {
        failure_set(why, "this is a sanitizer build");
        return NULL;
    }
    if (!target->path)
        return share_path("explore/builtins.so");
    return is_source_path(target->path)
               ? plugin_build_instrumented(target->path, target->cflags, why)
               : build_peer(target->path, why);
}

const char *instrumented_library_for(const object *target, failure *why) {
    const char *source = target->path ? target->path : "";
    build *known = builds;
    while (known && !text_equal(known->source, source))
        known = known->earlier;
    if (!known) {
        known = allocate(1, sizeof *known);
        known->earlier = builds;
        known->source = source;
        known->library = build_library(target, &known->why);
        builds = known;
    }
    if (!known->library)
        *why = known->why;
    return known->library;
}
