/* A call or two that a long client makes over and over. */
#pragma once

#include "types/object.h"

enum { LONGEST_PATTERN = 2, MOST_PATTERNS = 12 };

typedef struct {
    uint8_t methods[LONGEST_PATTERN], length;
    uint8_t held;   /* values that are added before its first round */
    bool drains;    /* as is one for each of its rounds */
    bool keys_rise; /* each round has a new key */
    bool restarts;  /* a new thread makes each round */
} pattern;

/* Those that the target allows and its reference never waits in, the most telling first. Returns
 * how many. */
unsigned patterns_for(const object *target, pattern out[MOST_PATTERNS]);

/* By how many values a round raises what is held. */
int pattern_growth(const object_type *type, const pattern *repeated);

/* The key of its calls in that round. */
static inline gb_value pattern_key(const pattern *repeated, uint32_t round) {
    return 1 + (gb_value)repeated->held + (repeated->keys_rise ? round : 0);
}
