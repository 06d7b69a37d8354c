/* Short, stable names for the addresses and values of a trace. The object is `self`, and an array
 * that one of its fields always points to goes by that field. Other heap blocks are lettered as
 * they come up; a reused address keeps its letter, so ABA is plain to see. */
#pragma once

#include "explore/report/fields.h"
#include "explore/runtime/engine.h"
#include "explore/runtime/heap.h"

typedef struct {
    char text[160];
} short_name;

typedef struct {
    const heap_block *block;
    block_type type;
    const void *holder; /* the field that it goes by, if any */
    size_t letter;      /* from 1, once it has been given one */
} known_block;

typedef struct {
    const void *self;
    known_block *blocks;
    size_t count, capacity, letters;
} block_names;

__attribute__((format(printf, 1, 2))) short_name spelt(const char *format, ...);

/* What an access of `size` bytes touches. */
short_name name_of_field(block_names *names, const void *address, size_t size);
short_name name_of_address(block_names *names, const void *address);
short_name name_of_value(block_names *names, wide value, size_t size);
/* 65,536 */
short_name name_of_count(uint64_t count);
