#pragma once

#include "base/failure.h"

/* A file that ships with the binary, such as "include": under $GRAINBENCH_SHARE if set, else under
 * share/ beside the binary (a build), else under ../lib/grainbench (an install). Caller frees. */
char *share_path(const char *relative);

/* A private folder that is removed at exit, and on Ctrl-C and the like; NULL if it cannot be made.
 */
const char *scratch_folder(failure *why);

/* Like mkdir -p. */
bool make_folders(const char *path, failure *why);

/* Letters, digits, `_` and single inner dashes, short enough for a file name. Caller frees. */
char *safe_file_name(const char *text);

bool is_same_file(const char *left, const char *right);
