#include "cli/sweep_progress.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

#include "base/clock.h"

enum { BAR_WIDTH = 24, TRIALS_THE_GUESS_IS_WORTH = 10 };

duration_text describe_duration(double seconds) {
    unsigned long whole = (unsigned long)ceil(seconds);
    duration_text out;
    if (whole < 100)
        snprintf(out.text, sizeof out.text, "%lu s", whole);
    else if (whole < 3600)
        snprintf(out.text, sizeof out.text, "%lu min %lu s", whole / 60, whole % 60);
    else
        snprintf(out.text, sizeof out.text, "%lu h %lu min", whole / 3600, whole / 60 % 60);
    return out;
}

void progress_draw(progress *bar) {
    if (!bar->left || !isatty(STDERR_FILENO))
        return;
    double spent = now_seconds() - bar->started;
    double each = (spent + TRIALS_THE_GUESS_IS_WORTH * bar->expected_trial_seconds) /
                  (double)(bar->done + TRIALS_THE_GUESS_IS_WORTH);
    size_t total = bar->done + bar->left;
    fprintf(stderr, "\r[%-*.*s] %3zu%%, %s left%8s", BAR_WIDTH,
            (int)(BAR_WIDTH * bar->done / total), "########################",
            100 * bar->done / total, describe_duration(each * (double)bar->left).text, "");
    bar->drawn = true;
}

/* With blanks, which every terminal understands. */
void progress_clear(progress *bar) {
    if (bar->drawn)
        fprintf(stderr, "\r%*s\r", BAR_WIDTH + 36, "");
    bar->drawn = false;
}
