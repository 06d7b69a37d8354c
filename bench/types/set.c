#include "refs/set.h"
#include "types/workload_keyed.h"

static object_type set_type = {
    .name = "set",
    .reference = &sequential_hash_set,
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
        },
    .observer = "contains",
    .workloads = set_workloads,
    .independent_keys = true,
    .failures_change_nothing = true,
    .preference = 2,
    DESCRIBED_BY(gb_set),
};
REGISTER_TYPE(set_type);
