/* The calls from which a family's clients are spelt. */
#pragma once

#include "refine/family.h"

/* A method with more choices of arguments than this gets an even spread of them. */
enum { MOST_LETTERS_EACH = 18 };

typedef struct {
    program_call letters[MAX_METHODS * MOST_LETTERS_EACH * 2];
    unsigned count;
} alphabet;

/* A value that no other call uses is FRESH_VALUE. */
void alphabet_for(const object *target, const family *shape, alphabet *out);
