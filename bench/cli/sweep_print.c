#include "cli/sweep_print.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

#include "base/clock.h"
#include "cli/command.h"
#include "cli/plot_input.h"
#include "report/results_reader.h"
#include "report/verdict_text.h"

enum { EXIT_BY_SIGNAL = 128 };

/* A bar on standard error, drawn only if that is a terminal. */
typedef struct {
    size_t done, left; /* trials */
    double expected_trial_seconds, started;
    bool drawn;
} progress;

typedef struct {
    char text[32];
} duration_text;

enum { BAR_WIDTH = 24, TRIALS_THE_GUESS_IS_WORTH = 10 };

/* "40 s", "3 min 20 s", "2 h 5 min". */
static duration_text describe_duration(double seconds) {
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

static void progress_draw(progress *bar) {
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

/* Before anything else is printed, and with blanks, which every terminal understands. */
static void progress_clear(progress *bar) {
    if (bar->drawn)
        fprintf(stderr, "\r%*s\r", BAR_WIDTH + 36, "");
    bar->drawn = false;
}

static void print_note(void *bar, const char *text) {
    progress_clear(bar);
    fprintf(stderr, "grainbench: %s\n", text);
}

static void advance(void *context, size_t trials_done, size_t trials_left) {
    progress *bar = context;
    bar->started = trials_done ? bar->started : now_seconds();
    bar->done = trials_done;
    bar->left = trials_left;
    progress_draw(bar);
}

static void announce(const sweep_setup *setup, sweep_folder *folder) {
    size_t left = sweep_trials_left(setup, folder), kept = json_object_size(folder->earlier_rows);
    if (kept)
        fprintf(stderr, "Resuming after %zu rows. ", kept);
    if (left)
        fprintf(stderr, "Measuring %zu rounds of %g ms into %s: about %s.\n", left,
                setup->options.duration_ms, folder->path,
                describe_duration((double)left * sweep_trial_seconds(setup)).text);
    else
        fprintf(stderr, "Nothing is left to measure%s.\n",
                setup->cells.count ? "" : " in this shard");
}

static void print_driver_figures(const json_t *meta) {
    double rate = json_number_value(json_object_get(meta, "driver_loop"));
    const json_t *stalls = json_object_get(json_object_get(meta, "stall_floor"), "stalled_share");
    if (rate > 0)
        printf("\nThe driver's own loop makes %.1f million calls a second on an empty object.\n",
               rate / 1e6);
    if (stalls)
        printf("The machine alone stalls that loop for %.1f%% of its time.\n",
               100 * json_number_value(stalls));
}

static int print_verdicts(const sweep_setup *setup, const sweep_folder *folder) {
    result_set results;
    failure why;
    bool read = results_read(folder->path, &results, &why);
    size_t failures = json_array_size(json_object_get(folder->meta, "failures"));
    print_warnings(&results.warnings);
    if (read && (results.count || failures))
        verdict_print(stdout, &results);
    results_free(&results);
    if (!read)
        return refuse(&why);
    print_driver_figures(folder->meta);
    if (!setup->options.workloads.count)
        puts("One workload can flatter an object; `--workload standard` gives a fairer picture.");
    printf("The results are in %s; `grainbench plot` draws them.\n", folder->path);
    if (sweep_folder_has_violation(folder))
        return EXIT_VIOLATION;
    return failures ? EXIT_INCONCLUSIVE : EXIT_OK;
}

int sweep_run_and_print(const sweep_setup *setup, sweep_folder *folder) {
    progress bar = {.expected_trial_seconds = sweep_trial_seconds(setup)};
    announce(setup, folder);
    sweep_end end = sweep_run(setup, folder, (sweep_listener){&bar, print_note, advance});
    progress_clear(&bar);
    if (end.complete)
        return print_verdicts(setup, folder);
    if (*end.why.text)
        refuse(&end.why);
    fprintf(stderr,
            "grainbench: stopped with %zu rounds to go; the same command with --resume -o %s "
            "finishes the sweep\n",
            end.trials_left, folder->path);
    return end.signal ? EXIT_BY_SIGNAL + end.signal : EXIT_USAGE;
}
