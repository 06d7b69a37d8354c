/* What the tests of `compare` share. */
#pragma once

#include "base/memory.h"
#include "report/comparison.h"

/* The chance of any false alarm in one comparison, shared evenly among its objects. */
static const double FALSE_ALARM_CHANCE = 0.05;

typedef struct {
    const analysis *before, *after;
    compare_settings settings;
    comparison *found;
} judge;

static inline void add_change(comparison *found, change added) {
    APPEND(found, changes, added);
}

static inline bool significant(double corrected_chance) {
    return corrected_chance <= FALSE_ALARM_CHANCE * (1 + 1e-9);
}

static inline change change_at(const point *measured) {
    return (change){.line = measured->owner,
                    .threads = measured->threads,
                    .oversubscribed = measured->oversubscribed,
                    .before = NAN,
                    .after = NAN,
                    .ratio = NAN,
                    .chance = NAN};
}
