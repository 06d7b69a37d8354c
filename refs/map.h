#pragma once

#include "refs/sequential.h"

enum { MAP_PUT, MAP_GET, MAP_REMOVE, MAP_HAS, MAP_PUT_IF_ABSENT };

extern const sequential sequential_hash_map, sequential_array_map, sequential_btree_map;
