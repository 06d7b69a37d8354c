#include "report/compare.h"
#include "cli/command.h"
#include "cli/plot_input.h"
#include "report/compare_text.h"

enum { DEFAULT_THRESHOLD_PERCENT = 15 };

static int judge(const arguments *given, const result_set sweeps[2], compare_settings settings) {
    static const int statuses[] = {[COMPARE_CLEAN] = EXIT_OK,
                                   [COMPARE_REGRESSION] = EXIT_VIOLATION,
                                   [COMPARE_INCONCLUSIVE] = EXIT_INCONCLUSIVE};
    analysis before = analyse(&sweeps[0]), after = analyse(&sweeps[1]);
    comparison found = compare_sweeps(&before, &after, settings);
    int status = statuses[comparison_outcome(&found)];
    print_warnings(&found.warnings);
    if (found.objects || found.broken.count) {
        comparison_print(stdout, &found, settings, argument_flag(given, "markdown"));
    } else {
        failure why;
        failure_set(&why, "%s and %s have no object, workload and thread count in common",
                    given->operands[0], given->operands[1]);
        status = refuse(&why);
    }
    comparison_free(&found);
    analysis_free(&before);
    analysis_free(&after);
    return status;
}

static int run(const arguments *given) {
    failure why;
    double percent = DEFAULT_THRESHOLD_PERCENT, modelled_percent = 0, stall_points = NAN,
           latency_percent = NAN;
    result_set sweeps[2] = {{0}, {0}};
    bool ready = (given->operand_count == 2 ||
                  fail_with(&why, "compare wants two folders of results: the old, then the new")) &&
                 argument_number(given, "threshold", 0, 100, &percent, &why) &&
                 argument_number(given, "model-threshold", 0, 1e6, &modelled_percent, &why) &&
                 argument_number(given, "stall-threshold", 0, 100, &stall_points, &why) &&
                 argument_number(given, "latency-threshold", 0, 1e6, &latency_percent, &why) &&
                 read_sweep(given->operands[0], &sweeps[0], &why) &&
                 read_sweep(given->operands[1], &sweeps[1], &why);
    compare_settings settings = {percent / 100, modelled_percent / 100, stall_points / 100,
                                 latency_percent / 100};
    int status = ready ? judge(given, sweeps, settings) : refuse(&why);
    results_free(&sweeps[0]);
    results_free(&sweeps[1]);
    return status;
}

static command compare_command = {
    .name = "compare",
    .position = 70,
    .operands = "OLD_DIR NEW_DIR",
    .summary = "Say whether any object got slower between two sweeps",
    .options =
        {
            {"threshold", 0, "PERCENT", "the least loss of speed-up that counts (default 15)"},
            {"model-threshold", 0, "PERCENT", "the rise a modelled figure may have (default 0)"},
            {"stall-threshold", 0, "POINTS",
             "also fail if the percentage of time stalled rises more"},
            {"latency-threshold", 0, "PERCENT", "also fail if the 99.9th percentile rises more"},
            {"markdown", 0, NULL, "print Markdown, for a pull request or a job summary"},
        },
    .examples = "grainbench compare results/main results/branch\n"
                "grainbench compare old new --threshold 5 --markdown > summary.md",
    .run = run,
};
REGISTER_COMMAND(compare_command);
