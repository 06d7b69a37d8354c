/* A specification as the search steps it: a state is a few words, and equal states behave alike. */
#pragma once

#include "history/history.h"

typedef struct {
    gb_value *words;
    size_t count, capacity;
} model_state;

typedef struct model {
    /* Whether the call can take effect in the state, giving its recorded result unless
     * `any_result`. If so `next` is the state after it; if not `next` is left alone. */
    bool (*step)(struct model *self, const gb_value *words, size_t count, const call *made,
                 unsigned choice, bool any_result);
    /* Whether the call, given its result, leaves every state as it was. */
    bool (*only_reads)(const struct model *self, const call *made);
    /* Set only if every call touches one key and keys are independent. A state is then one key's.
     */
    gb_value (*key_of)(const struct model *self, const call *made);
    /* Optional: whether the call leads to one state from every state. */
    bool (*overwrites)(const struct model *self, const call *made);
    void (*release)(struct model *self); /* optional */

    const history *recorded;
    bool finite;  /* repeating calls reaches only a few states */
    size_t bytes; /* roughly what stepping has made it hold */
    model_state initial, next;
    void *context;
} model;

/* Steps the history's reference. With `by_key`, a set or map is split where its calls allow. */
model model_of_reference(const history *recorded, bool by_key);
/* The kv and multi-register types, whose values are text that only the history knows. */
model model_of_strings(const history *recorded, bool by_key);
model model_of_transactions(const history *recorded, bool by_key);
model model_of_sums(const history *recorded);
void model_free(model *spec);

/* The usual key_of. */
gb_value model_first_argument(const model *self, const call *made);

/* Sets `count`, keeping the words that were there. */
void model_state_resize(model_state *state, size_t count);
void model_state_copy(model_state *state, const gb_value *words, size_t count);
