#include "refs/set.h"
#include "types/starter.h"
#include "types/workload_keyed.h"

static const starter set_starter = {
    .slots = "config->key_range + 1",
    .bodies = {[SET_ADD] = "result = !o->slots[key];\no->slots[key] = 1;",
               [SET_REMOVE] = "result = o->slots[key];\no->slots[key] = 0;",
               [SET_CONTAINS] = "result = o->slots[key];"},
};

static object_type set_type = {
    .name = "set",
    .reference = &sequential_hash_set,
    .ordered_reference = &sequential_btree,
    .ordered_field = offsetof(gb_set, ordered),
    .methods =
        {
            [SET_ADD] = {.name = "add",
                         .spellings = "insert",
                         .arguments = {ARGUMENT_KEY},
                         .result = RESULT_BOOL,
                         .effect = EFFECT_ADDS,
                         .field = offsetof(gb_set, add)},
            [SET_REMOVE] = {.name = "remove",
                            .spellings = "delete erase",
                            .arguments = {ARGUMENT_KEY},
                            .result = RESULT_BOOL,
                            .effect = EFFECT_TAKES,
                            .field = offsetof(gb_set, remove)},
            [SET_CONTAINS] = {.name = "contains",
                              .spellings = "member",
                              .weak_spellings = "has find",
                              .arguments = {ARGUMENT_KEY},
                              .result = RESULT_BOOL,
                              .effect = EFFECT_READS,
                              .field = offsetof(gb_set, contains)},
            [SET_COUNT_RANGE] = {.name = "count_range",
                                 .arguments = {ARGUMENT_KEY, ARGUMENT_KEY},
                                 .result = RESULT_NUMBER,
                                 .effect = EFFECT_READS,
                                 .field = offsetof(gb_set, count_range),
                                 .optional = true},
        },
    .observer = "contains",
    .workloads = set_workloads,
    .independent_keys = true,
    .failures_change_nothing = true,
    .preference = 2,
    .starter = &set_starter,
    DESCRIBED_BY(gb_set),
};
REGISTER_TYPE(set_type);
