#include "check/cut_line.h"

#include "check/conditions/common.h"

static bool fails_with(history *recorded, size_t index, call instead, const claim *claimed,
                       const check_budget *budget, check_report *report) {
    call written = recorded->calls[index];
    check_limits left = budget_share(budget, 1);
    recorded->calls[index] = instead;
    verdict found = check_history(recorded, claimed, &left, report);
    recorded->calls[index] = written;
    return found == VERDICT_VIOLATED;
}

bool violation_survives_cut(history_file *file, const claim *claimed, const check_limits *limits,
                            check_report *report) {
    const cut_line *cut = &file->cut;
    if (!cut->line || cut->kind == CUT_HARMLESS || cut->kind == CUT_ANYTHING)
        return cut->kind != CUT_ANYTHING;
    history *recorded = &file->recorded;
    check_budget budget = budget_start(limits);
    /* A call that has not returned allows every result and every end. */
    call other = recorded->calls[cut->call];
    other.end = CALL_PENDING;
    other.result = 0;
    other.return_line = 0;
    check_report without = {0};
    if (fails_with(recorded, cut->call, other, claimed, &budget, &without)) {
        recorded->calls[cut->call] = other;
        check_report_free(report);
        *report = without;
        return true;
    }
    check_report_free(&without);
    other = recorded->calls[cut->call];
    bool fails = cut->kind == CUT_RESULT;
    for (size_t i = 0; i < cut->ending_count && fails; i++) {
        other.result = cut->endings[i];
        fails = fails_with(recorded, cut->call, other, claimed, &budget, NULL);
    }
    return fails;
}
