/* A bar on standard error, drawn only if that is a terminal. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    size_t done, left; /* trials */
    double expected_trial_seconds, started;
    bool drawn;
} progress;

typedef struct {
    char text[32];
} duration_text;

/* "40 s", "3 min 20 s", "2 h 5 min". */
duration_text describe_duration(double seconds);

void progress_draw(progress *bar);
/* Before anything else is printed. */
void progress_clear(progress *bar);
