#include "refs/map.h"
#include "types/starter.h"
#include "types/workload_keyed.h"

static const starter map_starter = {
    .slots = "config->key_range + 1",
    .bodies = {[MAP_PUT] = "result = o->slots[key];\no->slots[key] = value;",
               [MAP_GET] = "result = o->slots[key];",
               [MAP_REMOVE] = "result = o->slots[key];\no->slots[key] = GB_NONE;"},
};

static object_type map_type = {
    .name = "map",
    .reference = &sequential_hash_map,
    .ordered_reference = &sequential_btree_map,
    .ordered_field = offsetof(gb_map, ordered),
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
            [MAP_PUT_IF_ABSENT] = {.name = "put_if_absent",
                                   .spellings = "putifabsent",
                                   .arguments = {ARGUMENT_KEY, ARGUMENT_FRESH_VALUE},
                                   .result = RESULT_VALUE,
                                   .effect = EFFECT_ADDS,
                                   .field = offsetof(gb_map, put_if_absent),
                                   .optional = true},
        },
    .observer = "get",
    .workloads = map_workloads,
    .independent_keys = true,
    .failures_change_nothing = true,
    .preference = 3,
    .starter = &map_starter,
    DESCRIBED_BY(gb_map),
};
REGISTER_TYPE(map_type);
