/* What the property tests share. HISTORIES in the environment sets how many each test draws. */
#pragma once

#include <stdlib.h>

#include "base/text.h"
#include "check/search.h"
#include "tests/support/histories.h"
#include "tests/support/unit.h"

enum { ADD_AND_TAKE = 3, ALL_METHODS = 0xff, USUAL_HISTORIES = 12000 };

static inline uint64_t history_count(void) {
    uint64_t count = USUAL_HISTORIES;
    const char *asked = getenv("HISTORIES");
    assert_true(!asked || text_to_integer(asked, &count));
    return count;
}

static inline verdict search_alone(const history *recorded, check_report *report) {
    check_budget budget = budget_start(&(check_limits){.memory_bytes = 1 << 18});
    specification spec = specification_of_reference(recorded, !recorded->predecessors);
    verdict found = search_history(&spec, &budget, report);
    specification_free(&spec);
    return found;
}

static inline void require(bool good, const history *recorded, const char *complaint) {
    if (good)
        return;
    history_write_csv(recorded, NULL, stderr);
    fail_msg("%s", complaint);
}

static inline history small_history(history_recipe recipe, rng *random) {
    recipe.calls = 3 + rng_below(random, 9);
    recipe.reach = rng_below(random, 4);
    recipe.tick = 1 + rng_below(random, 2) * rng_below(random, 8);
    recipe.pending_percent = rng_below(random, 3) * 12;
    recipe.faults = rng_below(random, 5);
    return random_history(&recipe, random);
}

static inline void assert_both_verdicts_common(uint64_t held, uint64_t drawn) {
    assert_in_range(held, drawn / 20, drawn - drawn / 20);
}

static inline call any_interval(unsigned method, gb_value value, uint64_t earliest, rng *random) {
    uint64_t start = earliest + rng_below(random, 12);
    return (call){.start = start,
                  .end = start + rng_below(random, 1 + rng_below(random, 14)),
                  .method = (uint8_t)method,
                  .arguments = {method ? 0 : value},
                  .result = method ? value : true};
}

/* Lifetimes laid down at random cross far more than those of a damaged run do. */
static inline history crossing_lifetimes(const char *type, rng *random) {
    history recorded = {.type = type_named(type), .reference = type_named(type)->reference};
    for (gb_value value = 2 + rng_below(random, 4); value > 0; value--) {
        call added = any_interval(0, value, 0, random);
        call taken = any_interval(1, value, added.end, random);
        unsigned fate = rng_below(random, 8);
        taken.end = fate < 2 ? CALL_PENDING : taken.end;
        history_add(&recorded, added);
        if (fate != 2)
            history_add(&recorded, taken);
    }
    if (!rng_below(random, 3))
        history_add(&recorded, any_interval(1, GB_NONE, rng_below(random, 16), random));
    return recorded;
}

static inline unsigned with_peek(const char *type) {
    return ADD_AND_TAKE | 1U << type_method_named(type_named(type), "peek");
}
