/* An object and its reference side by side on one real thread, and what the contract still lets a
 * client add to them. */
#pragma once

#include "check/trail.h"
#include "refine/methods.h"

enum { NO_THREAD_STARTED = -1 };

typedef struct {
    const object *target;
    void *self;
    int thread; /* the one index that is started */
    state_trail reference;
    size_t held, capacity;
    bool *present; /* by key */
} player;

/* False if create returned NULL. */
bool player_begin(player *both, const object *target, const gb_config *config);
/* An object that has gone wrong is not destroyed, since a crash there would hide the finding. */
void player_end(player *both, bool is_sound);

void player_switch_thread(player *both, int thread);

static inline gb_value player_ask_reference(player *both, unsigned thread, const operation *made) {
    /* An object that is its own reference may keep its started index in a thread-local variable. */
    if (both->target->type->user_defined && both->target->options.thread_start)
        player_switch_thread(both, NO_THREAD_STARTED);
    return trail_apply(&both->reference, both->target->type, thread, made->method, made->arguments,
                       0);
}

bool player_would_overfill(const player *both, const operation *made);
void player_count_held(player *both, const operation *made, gb_value result);
