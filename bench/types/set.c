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
            [SET_ADD] = {METHOD(gb_set, add, EFFECT_ADDS, RESULT_BOOL), .spellings = "insert",
                         .arguments = {ARGUMENT_KEY}},
            [SET_REMOVE] = {METHOD(gb_set, remove, EFFECT_TAKES, RESULT_BOOL),
                            .spellings = "delete erase", .arguments = {ARGUMENT_KEY}},
            [SET_CONTAINS] = {METHOD(gb_set, contains, EFFECT_READS, RESULT_BOOL),
                              .spellings = "member", .weak_spellings = "has find",
                              .arguments = {ARGUMENT_KEY}},
            [SET_COUNT_RANGE] = {METHOD(gb_set, count_range, EFFECT_READS, RESULT_NUMBER),
                                 .arguments = {ARGUMENT_KEY, ARGUMENT_KEY}, .optional = true},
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
