#include "report/compare_tails.h"

#include "report/columns.h"
#include "report/compare_samples.h"

/* The rounds that have the figure, negated so that a rise is a fall. The caller frees them. */
static double *negated_rounds(const point *measured, size_t field, size_t *count) {
    double *values = allocate(measured->count, sizeof *values);
    *count = 0;
    for (size_t i = 0; i < measured->count; i++)
        if (!isnan(values[*count] = -row_number(measured->rows[i], field)))
            ++*count;
    return values;
}

static change tail_change(const point *earlier, const point *later, const char *figure,
                          size_t field) {
    change found = change_at(later);
    found.kind = FIGURE_TAIL;
    found.figure = figure;
    found.before = point_estimate(earlier, field).median;
    found.after = point_estimate(later, field).median;
    return found;
}

/* A gate has a false-alarm chance of its own, shared evenly among objects and thread counts. */
static void judge_tail(const judge *court, const point *earlier, const point *later, change found,
                       size_t field, bool past_threshold) {
    if (isnan(found.before) || isnan(found.after)) {
        words_add_format(&court->found->warnings,
                         "%s (%s, %u threads) lacks %s in one sweep, so that is not judged",
                         later->owner->label, later->owner->first->workload, later->threads,
                         found.figure);
        return;
    }
    sample_pair samples;
    samples.before = negated_rounds(earlier, field, &samples.before_count);
    samples.after = negated_rounds(later, field, &samples.after_count);
    double correction = (double)(court->found->objects * later->owner->count);
    found.chance = fmin(1, rank_test_of_fall(&samples, 1) * correction);
    if (past_threshold)
        found.verdict = significant(found.chance) ? CHANGE_WORSE
                        : significant(rank_test_floor(&samples, 1) * correction)
                            ? CHANGE_UNCLEAR
                            : CHANGE_FEW_ROUNDS;
    add_change(court->found, found);
    speedups_free(&samples);
}

static void judge_stalls(const judge *court, const point *earlier, const point *later) {
    change found = tail_change(earlier, later, "stalled_share", ROW_FIELD(stalled_share));
    double rise = found.after - found.before, threshold = court->settings.stall_threshold;
    if (!isnan(threshold))
        judge_tail(court, earlier, later, found, ROW_FIELD(stalled_share), rise > threshold);
    else if (rise > 2 * STALL_MARGIN)
        words_add_format(&court->found->warnings,
                         "%s (%s, %u threads) now stalls for %.0f%% of the time, not %.0f%%; "
                         "--stall-threshold gates on that",
                         later->owner->label, later->owner->first->workload, later->threads,
                         100 * found.after, 100 * found.before);
}

/* Short rounds have too few samples for the 99.9th percentile. */
static void judge_latency(const judge *court, const point *earlier, const point *later) {
    size_t field = ROW_FIELD(latency_p999_ns);
    change found = tail_change(earlier, later, "latency_p999_ns", field);
    if (isnan(found.before) || isnan(found.after))
        found = tail_change(earlier, later, "latency_p99_ns", field = ROW_FIELD(latency_p99_ns));
    found.ratio = found.after / found.before;
    judge_tail(court, earlier, later, found, field,
               found.ratio > 1 + court->settings.latency_threshold);
}

void judge_tails(const judge *court, const point *earlier, const point *later) {
    judge_stalls(court, earlier, later);
    if (!isnan(court->settings.latency_threshold))
        judge_latency(court, earlier, later);
}
