/* Field names for memory. A heap block has no declared type, so it takes that of a pointer which
 * holds it, or of a pointer variable near the code that uses it, if just one such type fits. */
#pragma once

#include "explore/report/symbols.h"

/* How a type accounts for a block's size, the least convincing first. */
typedef enum { FIT_NONE, FIT_ARRAY, FIT_FLEXIBLE, FIT_EXACT } type_fit;

typedef struct {
    size_t size;
    Dwarf_Die type; /* for FIT_ARRAY, of an element */
    type_fit fit;
    bool ambiguous; /* another type fits as well */
} block_type;

static inline bool block_type_is_known(const block_type *guess) {
    return guess->fit && !guess->ambiguous;
}

block_type block_type_of_variable(Dwarf_Die *variable);

/* Considers the variables of the frame that fit at least as well as `least`, but not pointers
 * to `excluded`, which may be NULL. */
void block_type_consider(block_type *guess, source_frame frame, type_fit least,
                         const block_type *excluded);

/* The type of a block of `size` bytes, going by the pointer at `offset` in `holder`. */
block_type block_type_held_at(const block_type *holder, size_t offset, size_t size);

/* For FIT_ARRAY. */
block_type block_type_of_element(const block_type *array);

/* False if the bytes are only a part of a number or a pointer. */
bool block_type_has_field(const block_type *guess, size_t offset, size_t size);

/* Writes ".next" or ".slots[2].turn" for the field of `size` bytes at `offset`, or for the largest
 * one that starts there if `size` is 0. Returns the part of the offset that it leaves unnamed. */
size_t block_type_field(const block_type *guess, size_t offset, size_t size, char *path,
                        size_t capacity);
