/* A multi-register's transaction, in Jepsen's notation: [[:read :x 1] [:write :y 2] [:cas :x [1
 * 3]]]. */
#pragma once

#include "history/span.h"

typedef enum { ACCESS_READ, ACCESS_WRITE, ACCESS_CAS } access_kind;

typedef struct {
    access_kind kind;
    span key, expected, written;
} register_access;

bool transaction_is_valid(span text);
/* Whether it appends to a list. */
bool transaction_uses_lists(span text);

/* For a valid one: start with transaction_accesses, then take one access at a time. */
span transaction_accesses(span text);
bool transaction_next(span *rest, register_access *out);
