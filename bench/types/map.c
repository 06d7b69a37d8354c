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
            [MAP_PUT] = {METHOD(gb_map, put, EFFECT_ADDS, RESULT_VALUE),
                         .arguments = {ARGUMENT_KEY, ARGUMENT_FRESH_VALUE}},
            [MAP_GET] = {METHOD(gb_map, get, EFFECT_READS, RESULT_VALUE),
                         .arguments = {ARGUMENT_KEY}},
            [MAP_REMOVE] = {METHOD(gb_map, remove, EFFECT_TAKES, RESULT_VALUE),
                            .spellings = "delete erase", .arguments = {ARGUMENT_KEY}},
            [MAP_HAS] = {METHOD(gb_map, has, EFFECT_READS, RESULT_BOOL),
                         .arguments = {ARGUMENT_KNOWN_VALUE}, .optional = true},
            [MAP_PUT_IF_ABSENT] = {METHOD(gb_map, put_if_absent, EFFECT_ADDS, RESULT_VALUE),
                                   .spellings = "putifabsent",
                                   .arguments = {ARGUMENT_KEY, ARGUMENT_FRESH_VALUE},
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
