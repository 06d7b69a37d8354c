/* A specification as the search steps it: a state is a few words, and equal states behave alike. */
#pragma once

#include "history/history.h"

typedef struct {
    gb_value *words;
    size_t count, capacity;
} spec_state;

typedef struct specification {
    /* Whether the call can take effect in the state, giving its recorded result unless
     * `any_result`. If so `next` is the state after it; if not `next` is left alone. */
    bool (*step)(struct specification *self, const gb_value *words, size_t count, const call *made,
                 unsigned choice, bool any_result);
    /* Whether the call, given its result, leaves every state as it was. */
    bool (*only_reads)(const struct specification *self, const call *made);
    /* Set only if every call touches one key and keys are independent. A state is then one key's.
     */
    gb_value (*key_of)(const struct specification *self, const call *made);
    /* Optional: whether the call leads to one state from every state. */
    bool (*overwrites)(const struct specification *self, const call *made);
    void (*release)(struct specification *self); /* optional */

    const history *recorded;
    bool finite;  /* repeating calls reaches only a few states */
    size_t bytes; /* roughly what stepping has made it hold */
    spec_state initial, next;
    void *context;
} specification;

/* Steps the history's reference. With `by_key`, a set or map is split where its calls allow. */
specification specification_of_reference(const history *recorded, bool by_key);
/* The kv and multi-register types, whose values are text that only the history knows. */
specification specification_of_strings(const history *recorded, bool by_key);
specification specification_of_transactions(const history *recorded, bool by_key);
specification specification_of_sums(const history *recorded);
void specification_free(specification *spec);

/* The usual key_of. */
gb_value specification_first_argument(const specification *self, const call *made);

/* Sets `count`, keeping the words that were there. */
void spec_state_resize(spec_state *state, size_t count);
void spec_state_copy(spec_state *state, const gb_value *words, size_t count);
