#include "check/specification.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

/* A plug-in's plain version numbers its states as it meets them, and keeps every one. */
enum { BYTES_PER_PLAIN_STATE = 320 };

typedef struct {
    const sequential *structure;
    void *state;
} stepped_reference;

void spec_state_resize(spec_state *state, size_t count) {
    state->words = reserve(state->words, &state->capacity, count, sizeof *state->words);
    state->count = count;
}

void spec_state_copy(spec_state *state, const gb_value *words, size_t count) {
    spec_state_resize(state, count);
    if (count)
        memcpy(state->words, words, count * sizeof *words);
}

static void save(const stepped_reference *reference, spec_state *out) {
    out->count = reference->structure->save(reference->state, out->words, out->capacity);
    if (out->count > out->capacity) {
        spec_state_resize(out, out->count);
        reference->structure->save(reference->state, out->words, out->capacity);
    }
}

static bool step(specification *self, const gb_value *words, size_t count, const call *made,
                 unsigned choice, bool any_result) {
    const stepped_reference *reference = self->context;
    reference->structure->load(reference->state, words, count);
    gb_value result = reference_call(self->recorded->type, reference->structure, reference->state,
                                     made->thread, made->method, made->arguments, choice);
    if (result == SEQUENTIAL_BLOCKED || (!any_result && result != made->result))
        return false;
    save(reference, &self->next);
    if (reference->structure->plain && self->next.words[0] * BYTES_PER_PLAIN_STATE > self->bytes)
        self->bytes = self->next.words[0] * BYTES_PER_PLAIN_STATE;
    return true;
}

static bool only_reads(const specification *self, const call *made) {
    return call_only_reads(self->recorded, made);
}

static bool overwrites(const specification *self, const call *made) {
    return self->recorded->type->methods[made->method].overwrites;
}

static bool can_overwrite(const object_type *type) {
    for (unsigned i = 0; i < type_method_count(type); i++)
        if (type->methods[i].overwrites)
            return true;
    return false;
}

gb_value specification_first_argument(const specification *self, const call *made) {
    (void)self;
    return made->arguments[0];
}

static void release(specification *self) {
    stepped_reference *reference = self->context;
    sequential_destroy(reference->structure, reference->state);
    free(reference);
}

static bool every_call_has_one_key(const history *recorded) {
    for (size_t i = 0; i < recorded->count; i++) {
        const argument_kind *kinds = recorded->type->methods[recorded->calls[i].method].arguments;
        if (kinds[0] != ARGUMENT_KEY || kinds[1] == ARGUMENT_KEY)
            return false;
    }
    return true;
}

specification specification_of_reference(const history *recorded, bool by_key) {
    const object_type *type = recorded->type;
    by_key = by_key && type->independent_keys && every_call_has_one_key(recorded);
    stepped_reference *reference = allocate(1, sizeof *reference);
    /* The usual reference saves only the keys that are present, whatever the key range. */
    reference->structure = by_key ? recorded->type->reference : recorded->reference;
    reference->state = sequential_create(reference->structure, &recorded->config);
    specification spec = {.step = step,
                          .only_reads = only_reads,
                          .key_of = by_key ? specification_first_argument : NULL,
                          .overwrites = can_overwrite(type) ? overwrites : NULL,
                          .release = release,
                          .recorded = recorded,
                          .finite = by_key || type->has_few_states,
                          .context = reference};
    spec_state_resize(&spec.initial, 0);
    spec_state_resize(&spec.next, 0);
    save(reference, &spec.initial);
    return spec;
}

void specification_free(specification *spec) {
    if (spec->release)
        spec->release(spec);
    free(spec->initial.words);
    free(spec->next.words);
}
