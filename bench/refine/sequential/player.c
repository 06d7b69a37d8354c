#include "refine/sequential/player.h"

#include <stdlib.h>

#include "base/memory.h"
#include "types/reference.h"

bool player_begin(player *both, const object *target, const gb_config *config) {
    *both = (player){.target = target,
                     .self = object_create(target, config),
                     .thread = NO_THREAD_STARTED,
                     .capacity = target->options.bound ? SIZE_MAX : config->capacity};
    if (!both->self)
        return false;
    both->reference = trail_create(object_reference_of(target, both->self), config);
    both->present = allocate(config->key_range + 1, sizeof *both->present);
    return true;
}

void player_end(player *both, bool is_sound) {
    if (is_sound) {
        player_switch_thread(both, NO_THREAD_STARTED);
        both->target->destroy(both->self);
    }
    free(both->present);
    trail_free(&both->reference);
}

void player_switch_thread(player *both, int thread) {
    if (both->thread == thread)
        return;
    if (both->thread != NO_THREAD_STARTED)
        object_thread_stop(both->target, both->self, (unsigned)both->thread);
    both->thread = thread;
    if (thread != NO_THREAD_STARTED)
        object_thread_start(both->target, both->self, (unsigned)thread);
}

bool player_would_overfill(const player *both, const operation *made) {
    const object_type *type = both->target->type;
    const method *called = &type->methods[made->method];
    if (called->effect != EFFECT_ADDS)
        return false;
    /* Any of a user's methods that changes a key counts as an add, even one that removes it. */
    if (type->user_defined && method_holds_by_key(called) &&
        both->present[operation_key(type, made)])
        return false;
    return both->held + (size_t)operation_growth(type, made) > both->capacity;
}

void player_count_held(player *both, const operation *made, gb_value result) {
    const object_type *type = both->target->type;
    const method *called = &type->methods[made->method];
    bool adds = called->effect == EFFECT_ADDS;
    if (!adds && called->effect != EFFECT_TAKES)
        return;
    gb_value key = operation_key(type, made);
    if (method_holds_by_key(called) && (adds || both->present[key] || !type->user_defined)) {
        if (both->present[key] != adds)
            both->held = adds ? both->held + 1 : both->held - 1;
        both->present[key] = adds;
    } else if (method_succeeded(called, result)) {
        both->held = adds ? both->held + (size_t)operation_growth(type, made)
                          : both->held - (both->held > 0);
    }
}
