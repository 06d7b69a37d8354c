/* One source file of the instrumented build. */
#pragma once

#include <stdio.h>

#include "base/failure.h"
#include "base/words.h"

/* Appends the path of a file under share/explore/, after `prefix`, as one word. */
void add_shared_file(word_list *command, const char *prefix, const char *name);

/* The instrumented assembly for `source`, or NULL; the caller frees it. `flags` are the user's,
 * with no input file among them. A name ending in .h or .hpp is compiled as C or C++. */
char *unit_compile(const char *source, const word_list *flags, word_list *caveats, failure *why);

/* A new file in the scratch folder, or NULL. Appends its path to `paths`. */
FILE *scratch_file_create(const char *extension, word_list *paths, failure *why);
bool scratch_file_close(FILE *file, failure *why);
