#include "refs/map.h"
#include "types/workload_keyed.h"

static object_type map_type = {
    .name = "map",
    .reference = &sequential_hash_map,
    .methods =
        {
            [MAP_PUT] = {.name = "put",
                         .arguments = {ARGUMENT_KEY, ARGUMENT_FRESH_VALUE},
                         .result = RESULT_VALUE,
                         .effect = EFFECT_ADDS,
                         .field = offsetof(gb_map, put)},
            [MAP_GET] = {.name = "get",
                         .arguments = {ARGUMENT_KEY},
                         .result = RESULT_VALUE,
                         .effect = EFFECT_READS,
                         .field = offsetof(gb_map, get)},
            [MAP_REMOVE] = {.name = "remove",
                            .spellings = "delete erase",
                            .arguments = {ARGUMENT_KEY},
                            .result = RESULT_VALUE,
                            .effect = EFFECT_TAKES,
                            .field = offsetof(gb_map, remove)},
            [MAP_HAS] = {.name = "has",
                         .arguments = {ARGUMENT_KNOWN_VALUE},
                         .result = RESULT_BOOL,
                         .effect = EFFECT_READS,
                         .field = offsetof(gb_map, has),
                         .optional = true},
        },
    .observer = "get",
    .workloads = map_workloads,
    .independent_keys = true,
    .failures_change_nothing = true,
    .preference = 3,
    DESCRIBED_BY(gb_map),
};
REGISTER_TYPE(map_type);
