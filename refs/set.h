#pragma once

#include "refs/sequential.h"

enum { SET_ADD, SET_REMOVE, SET_CONTAINS, SET_COUNT_RANGE };

extern const sequential sequential_hash_set, sequential_sorted_list, sequential_skiplist,
    sequential_btree;
