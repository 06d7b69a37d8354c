#include "check/model.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "refs/register.h"

typedef struct {
    const sequential *structure;
    void *state;
    bool is_collection;
} stepped_reference;

void model_state_resize(model_state *state, size_t count) {
    state->words = reserve(state->words, &state->capacity, count, sizeof *state->words);
    state->count = count;
}

void model_state_copy(model_state *state, const gb_value *words, size_t count) {
    model_state_resize(state, count);
    if (count)
        memcpy(state->words, words, count * sizeof *words);
}

static void save(const stepped_reference *reference, model_state *out) {
    out->count = reference->structure->save(reference->state, out->words, out->capacity);
    if (out->count > out->capacity) {
        model_state_resize(out, out->count);
        reference->structure->save(reference->state, out->words, out->capacity);
    }
}

static bool step(model *self, const gb_value *words, size_t count, const call *made,
                 unsigned choice, bool any_result) {
    const stepped_reference *reference = self->context;
    reference->structure->load(reference->state, words, count);
    gb_value result = reference_call(self->recorded->type, reference->structure, reference->state,
                                     made->thread, made->method, made->arguments, choice);
    if (result == SEQUENTIAL_BLOCKED || (!any_result && result != made->result))
        return false;
    save(reference, &self->next);
    return true;
}

static bool only_reads(const model *self, const call *made) {
    const stepped_reference *reference = self->context;
    const method *called = &self->recorded->type->methods[made->method];
    if (called->effect == EFFECT_READS && !self->recorded->type->user_defined)
        return true;
    /* A removal that found nothing, or an addition that was turned down. */
    return reference->is_collection && !call_is_pending(made) && !made->result &&
           (called->effect == EFFECT_TAKES || called->result == RESULT_BOOL);
}

static bool writes_register(const model *self, const call *made) {
    (void)self;
    return made->method == REGISTER_WRITE;
}

gb_value model_first_argument(const model *self, const call *made) {
    (void)self;
    return made->arguments[0];
}

static void release(model *self) {
    stepped_reference *reference = self->context;
    sequential_destroy(reference->structure, reference->state);
    free(reference);
}

static bool every_call_has_a_key(const history *recorded) {
    for (size_t i = 0; i < recorded->count; i++)
        if (recorded->type->methods[recorded->calls[i].method].arguments[0] != ARGUMENT_KEY)
            return false;
    return true;
}

model model_of_reference(const history *recorded, bool by_key) {
    const char *type = recorded->type->name;
    bool keyed = text_equal(type, "set") || text_equal(type, "map");
    by_key = by_key && keyed && every_call_has_a_key(recorded);
    stepped_reference *reference = allocate(1, sizeof *reference);
    /* The usual reference saves only the keys that are present, whatever the key range. */
    reference->structure = by_key ? recorded->type->reference : recorded->reference;
    reference->state = sequential_create(reference->structure, &recorded->config);
    reference->is_collection = keyed || text_equal(type, "queue") || text_equal(type, "stack");
    model spec = {.step = step,
                  .only_reads = only_reads,
                  .key_of = by_key ? model_first_argument : NULL,
                  .overwrites = text_equal(type, "register") ? writes_register : NULL,
                  .release = release,
                  .recorded = recorded,
                  .finite = by_key || text_equal(type, "register") || text_equal(type, "lock"),
                  .context = reference};
    model_state_resize(&spec.initial, 0);
    model_state_resize(&spec.next, 0);
    save(reference, &spec.initial);
    return spec;
}

void model_free(model *spec) {
    spec->release(spec);
    free(spec->initial.words);
    free(spec->next.words);
}
