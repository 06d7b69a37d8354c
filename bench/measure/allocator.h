#pragma once

#include <stdbool.h>

typedef struct {
    enum { ALLOCATOR_SYSTEM, ALLOCATOR_JEMALLOC, ALLOCATOR_SANITIZER, ALLOCATOR_OTHER } kind;
    char name[128]; /* with its version, where that is known */
} allocator;

/* What serves malloc in this process, found by trying it. */
allocator allocator_in_use(void);

/* Restarts the program, as `line`, with jemalloc preloaded. Returns what serves malloc once that
 * has been tried, with the environment as the user left it. Call it before any output. */
allocator restart_under_jemalloc(char **line);
