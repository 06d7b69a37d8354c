#pragma once

#include "check/specification.h"

/* A reference's state, and a stack of the states it has been in. */
typedef struct {
    const sequential *structure;
    void *state;
    gb_value *words;
    size_t used, capacity;
} state_trail;

typedef struct {
    size_t offset, length;
} trail_mark;

state_trail trail_create(const sequential *structure, const gb_config *config);
void trail_free(state_trail *trail);

trail_mark trail_save(state_trail *trail);
void trail_restore(state_trail *trail, trail_mark mark);
uint64_t trail_hash(const state_trail *trail, trail_mark mark);
bool trail_is_at(state_trail *trail, trail_mark mark);

static inline size_t trail_bytes(const state_trail *trail) {
    return trail->capacity * sizeof *trail->words;
}

/* Forgets `mark` and everything saved after it. */
static inline void trail_drop(state_trail *trail, trail_mark mark) {
    trail->used = mark.offset;
}

/* `choice` is below method_choices. */
static inline gb_value trail_apply(state_trail *trail, const object_type *type, unsigned thread,
                                   unsigned method_index, const gb_value *arguments,
                                   unsigned choice) {
    return reference_call(type, trail->structure, trail->state, thread, method_index, arguments,
                          choice);
}
