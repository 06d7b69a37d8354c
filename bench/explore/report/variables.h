/* The global and thread-local variables of the instrumented library, as their author spelt them. */
#pragma once

#include "explore/report/fields.h"

typedef struct {
    char name[96];
    size_t offset;
    block_type type;
} variable_part;

/* False if none is there. A function is found too. */
bool variable_at(const void *address, variable_part *out);
bool thread_local_at(size_t offset, variable_part *out);
