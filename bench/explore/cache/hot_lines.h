/* Which lines move most, and which source lines move them. */
#pragma once

#include <stdbool.h>

enum { HOT_LINES = 5 };

/* Lines at the same offset of blocks from the same allocation count as one. */
typedef struct {
    char name[128];
    char places[160];   /* the source lines that fetch it most */
    double transfers;   /* per call */
    double false_share; /* of those, from 0 to 1 */
} hot_line;

/* Counting starts here. `self` is the object. */
void hot_lines_begin(const void *self, unsigned line_size);
void hot_lines_count(const void *address, const void *pc, bool falsely_shared);
/* Hottest first; returns how many. */
unsigned hot_lines_report(double calls, hot_line out[HOT_LINES]);
