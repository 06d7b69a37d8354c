/* Two instances of a plain version that are given the same calls. If they ever answer differently
 * it is not deterministic. And if their bytes are equal, those bytes hold no pointer to anything
 * that an instance owns, so they are the whole state and may be copied and compared. */
#pragma once

#include "types/user/user_type.h"

typedef struct {
    const user_type *type;
    gb_config config;
    void *instances[2]; /* NULL if they could not be created; every call then waits */
    size_t size;        /* of an instance, if it is known to be one block; otherwise 0 */
} plain_pair;

plain_pair plain_pair_create(const user_type *type, const gb_config *config);
void plain_pair_destroy(plain_pair *pair);

gb_value plain_pair_call(plain_pair *pair, unsigned thread, const operation *made);

/* The state's `size` bytes, or NULL if it is more than those. */
const void *plain_pair_bytes(const plain_pair *pair);
void plain_pair_set_bytes(plain_pair *pair, const void *bytes);

/* A hash that is equal only for states that behave alike. False if there is none to be had. */
bool plain_pair_hash(const plain_pair *pair, uint64_t *hash);
