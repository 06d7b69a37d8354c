#include "check/trail.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/random.h"

state_trail trail_create(const sequential *structure, const gb_config *config) {
    state_trail trail = {.structure = structure, .state = sequential_create(structure, config)};
    trail.words = reserve(NULL, &trail.capacity, 64, sizeof *trail.words);
    return trail;
}

void trail_free(state_trail *trail) {
    sequential_destroy(trail->structure, trail->state);
    free(trail->words);
}

trail_mark trail_save(state_trail *trail) {
    size_t room = trail->capacity - trail->used;
    trail_mark mark = {trail->used,
                       trail->structure->save(trail->state, trail->words + trail->used, room)};
    trail->used += mark.length;
    if (mark.length > room) {
        trail->words = reserve(trail->words, &trail->capacity, trail->used, sizeof *trail->words);
        trail->structure->save(trail->state, trail->words + mark.offset, mark.length);
    }
    return mark;
}

void trail_restore(state_trail *trail, trail_mark mark) {
    trail->structure->load(trail->state, trail->words + mark.offset, mark.length);
}

uint64_t trail_hash(const state_trail *trail, trail_mark mark) {
    uint64_t hash = mark.length;
    for (size_t i = 0; i < mark.length; i++)
        hash = hash_step(hash, trail->words[mark.offset + i]);
    return hash;
}

bool trail_is_at(state_trail *trail, trail_mark mark) {
    trail_mark now = trail_save(trail);
    trail_drop(trail, now);
    return now.length == mark.length &&
           !memcmp(trail->words + now.offset, trail->words + mark.offset,
                   now.length * sizeof *trail->words);
}
