#include "types/reference.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/process.h"
#include "base/text.h"
#include "refs/plain.h"
#include "refs/variant.h"

static const char BOUND_WORD[] = "-bound-", WAITS_WORD[] = "-waits-";
static const double CREATE_SECONDS = 60;

typedef struct known_variant {
    struct known_variant *earlier;
    sequential structure;
} known_variant;

typedef struct known_bound {
    struct known_bound *earlier;
    const void *description;
    gb_config config;
    size_t bound;
} known_bound;

static known_variant *variants;
static known_bound *bounds;

const object_type *reference_type(const sequential *structure) {
    return structure->plain ? structure->plain->type : type_named(structure->type);
}

static char *variant_name(const sequential *base, size_t bound, unsigned waiting_methods) {
    char *methods = type_methods_text(reference_type(base), waiting_methods, "-");
    char *name = text_format("%s%s%.0zu%s%s", base->name, bound ? BOUND_WORD : "", bound,
                             waiting_methods ? WAITS_WORD : "", methods);
    free(methods);
    return name;
}

const sequential *reference_variant(const sequential *base, size_t bound,
                                    unsigned waiting_methods) {
    if (!bound && !waiting_methods)
        return base;
    for (const known_variant *known = variants; known; known = known->earlier)
        if (known->structure.base == base && known->structure.bound == bound &&
            known->structure.waiting_methods == waiting_methods)
            return &known->structure;
    known_variant *added = allocate(1, sizeof *added);
    *added = (known_variant){variants, sequential_variant(base, bound, waiting_methods)};
    added->structure.name = variant_name(base, bound, waiting_methods);
    variants = added;
    return &added->structure;
}

const sequential *reference_variant_named(const sequential *base, const char *name) {
    if (!text_starts_with(name, base->name))
        return NULL;
    char *copy = text_format("%s", name), *rest = copy + strlen(base->name);
    size_t bound = 0;
    unsigned waiting_methods = 0;
    if (base->takes_bound && text_starts_with(rest, BOUND_WORD))
        bound = strtoull(rest + strlen(BOUND_WORD), &rest, 10);
    if (text_starts_with(rest, WAITS_WORD)) {
        rest += strlen(WAITS_WORD);
        for (char *dash; (dash = strchr(rest, '-'));)
            *dash = ',';
        type_parse_methods(reference_type(base), rest, strlen(rest), &waiting_methods,
                           &(failure){""});
    }
    free(copy);
    char *spelt = variant_name(base, bound, waiting_methods);
    bool fits = bound <= LARGEST_BOUND && text_equal(spelt, name);
    free(spelt);
    return fits ? reference_variant(base, bound, waiting_methods) : NULL;
}

bool reference_restrict(object *described, failure *why) {
    const sequential *base = described->reference;
    if (described->options.bound && !(base && (base->takes_bound || base->plain)))
        return fail_with(why, "'%s' has a .bound, but a %s never refuses for being full",
                         described->name, described->type->name);
    if (base && !base->plain)
        described->reference = reference_variant(base, 0, described->waiting_methods);
    return true;
}

/* A plain version keeps to its own bound. */
static bool needs_variant(const object *target) {
    return target->options.bound && !target->type->user_defined;
}

static const sequential *with_bound(const object *target, size_t bound) {
    const sequential *usual = target->reference;
    return reference_variant(usual->base ? usual->base : usual, bound <= LARGEST_BOUND ? bound : 0,
                             usual->waiting_methods);
}

const sequential *object_reference_of(const object *target, void *self) {
    return needs_variant(target) ? with_bound(target, target->options.bound(self))
                                 : target->reference;
}

typedef struct {
    const object *target;
    const gb_config *config;
    size_t bound;
} bound_question;

static int ask_for_bound(void *context) {
    bound_question *asked = context;
    void *self = object_create(asked->target, asked->config);
    if (self)
        asked->bound = asked->target->options.bound(self);
    return EXIT_SUCCESS;
}

size_t object_bound(const object *target, const gb_config *config) {
    if (!target->options.bound)
        return target->reference ? target->reference->bound : 0;
    for (const known_bound *known = bounds; known; known = known->earlier)
        if (known->description == target->description && known->config.threads == config->threads &&
            known->config.capacity == config->capacity &&
            known->config.key_range == config->key_range)
            return known->bound;
    bound_question *asked = allocate_shared(sizeof *asked);
    *asked = (bound_question){target, config, 0};
    process_isolate(ask_for_bound, asked, CREATE_SECONDS);
    known_bound *added = allocate(1, sizeof *added);
    *added = (known_bound){bounds, target->description, *config,
                           asked->bound <= LARGEST_BOUND ? asked->bound : 0};
    bounds = added;
    free_shared(asked, sizeof *asked);
    return added->bound;
}

const sequential *object_reference(const object *target, const gb_config *config) {
    return needs_variant(target) ? with_bound(target, object_bound(target, config))
                                 : target->reference;
}
