/* Values that a file spells as something other than a number in 1..GB_MAX_VALUE: words, strings,
 * 0, -3. Each spelling gets a number of its own above that range. */
#pragma once

#include <grainbench.h>

#include "history/span.h"

#define FIRST_NAMED_VALUE (GB_MAX_VALUE + 1)
#define FIRST_NAMED_THREAD ((uint32_t)1 << 31)

typedef struct value_names value_names;

/* Makes *names on first use. */
gb_value names_intern(value_names **names, span spelling);
/* NULL if `value` is not a name. Valid until the next names_intern. */
const char *names_spelling(const value_names *names, gb_value value);
/* A thread's number, for one that the file names. */
static inline uint32_t thread_named(value_names **names, span spelling) {
    return FIRST_NAMED_THREAD + (uint32_t)(names_intern(names, spelling) - FIRST_NAMED_VALUE);
}

size_t names_count(const value_names *names);
void names_free(value_names *names);
