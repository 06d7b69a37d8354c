/* gcc does not report the copy of a structure that a call takes or returns by value. */
#pragma once

/* A function that makes such a copy through a pointer, or NULL; the caller frees its name. `dump`
 * is what -fdump-tree-optimized wrote. */
char *copies_find_unreported(const char *dump);
