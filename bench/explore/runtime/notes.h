/* Caveats: what a search of this object could not see or did not model. Any process of the search
 * may add one. They are printed under the verdict, and a pass that has one is not exhaustive. */
#pragma once

#include "base/words.h"

/* Forgets the caveats so far. Processes that are started afterwards share the list. */
void notes_begin(void);

/* One sentence, with no full stop; a repeat is dropped. Does nothing before notes_begin. It
 * allocates nothing, so a hook may call it, but it is too slow for every step. */
__attribute__((format(printf, 1, 2))) void notes_add_caveat(const char *format, ...);

/* Appends them in alphabetical order, so that it does not matter which worker was first. */
void notes_take_caveats(word_list *out);
