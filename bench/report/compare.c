#include "report/compare.h"

#include <stdlib.h>
#include <string.h>

#include "base/document.h"
#include "base/memory.h"
#include "base/text.h"
#include "report/columns.h"
#include "report/compare_samples.h"

/* Noise often carries one of many objects past the threshold, but hardly ever this far. */
static const double RATIO_TOO_LOW_TO_PASS = 0.5;

/* The chance of any false alarm in one comparison, shared evenly among its objects. */
static const double FALSE_ALARM_CHANCE = 0.05;

typedef struct {
    const analysis *before, *after;
    compare_settings settings;
    comparison *found;
} judge;

static void add_change(comparison *found, change added) {
    APPEND(found, changes, added);
}

static bool significant(double corrected_chance) {
    return corrected_chance <= FALSE_ALARM_CHANCE * (1 + 1e-9);
}

static change change_at(const point *measured) {
    return (change){.line = measured->owner,
                    .threads = measured->threads,
                    .oversubscribed = measured->oversubscribed,
                    .before = NAN,
                    .after = NAN,
                    .ratio = NAN,
                    .chance = NAN};
}

static double chance_of_rise(const sample_pair *strata, size_t count) {
    sample_pair *swapped = allocate(count, sizeof *swapped);
    for (size_t i = 0; i < count; i++)
        swapped[i] = (sample_pair){strata[i].after, strata[i].before, strata[i].after_count,
                                   strata[i].before_count};
    double chance = rank_test_of_fall(swapped, count);
    free(swapped);
    return chance;
}

/* `correction` is the inverse of this test's share of the false-alarm chance (Bonferroni). */
static void run_test(change *tested, const sample_pair *strata, size_t count, double correction,
                     double threshold) {
    bool fell = tested->ratio < 1 - threshold;
    bool rose = tested->ratio * (1 - threshold) > 1;
    double chance =
        tested->ratio > 1 ? chance_of_rise(strata, count) : rank_test_of_fall(strata, count);
    tested->chance = fmin(1, chance * correction);
    if (!significant(rank_test_floor(strata, count) * correction))
        tested->verdict = CHANGE_FEW_ROUNDS;
    else if (significant(tested->chance))
        tested->verdict = fell ? CHANGE_WORSE : rose ? CHANGE_BETTER : CHANGE_NONE;
    else if (fell)
        tested->verdict = tested->ratio < RATIO_TOO_LOW_TO_PASS ? CHANGE_TOO_NOISY : CHANGE_UNCLEAR;
    else
        tested->verdict = CHANGE_NONE;
}

static estimate summarise(const double *values, size_t count, double *least, double *most) {
    double *sorted = memcpy(allocate(count, sizeof *sorted), values, count * sizeof *sorted);
    estimate found = estimate_median(sorted, count);
    *least = sorted[0];
    *most = sorted[count - 1];
    free(sorted);
    return found;
}

static size_t rounds_to_reach(double correction) {
    sample_pair sizes = {.before_count = 1, .after_count = 1};
    while (!significant(rank_test_floor(&sizes, 1) * correction))
        sizes.before_count = ++sizes.after_count;
    return sizes.after_count;
}

/* One thread count. If it is too short to test alone but has company, the joint test speaks for it,
 * unless every new round is past the threshold below every old one. */
static void judge_alone(const judge *court, change *tested, const sample_pair *samples,
                        size_t counts) {
    double old_least, old_most, new_least, new_most, threshold = court->settings.threshold;
    tested->before =
        summarise(samples->before, samples->before_count, &old_least, &old_most).median;
    tested->after = summarise(samples->after, samples->after_count, &new_least, &new_most).median;
    tested->ratio = typical_ratio(samples);
    double correction = (double)(court->found->objects * (counts > 1 ? 2 * counts : 1));
    run_test(tested, samples, 1, correction, threshold);
    if (tested->verdict == CHANGE_TOO_NOISY && counts > 1)
        tested->verdict = CHANGE_UNCLEAR;
    if (tested->verdict != CHANGE_FEW_ROUNDS)
        return;
    if (rounds_to_reach(correction) > court->found->rounds_needed)
        court->found->rounds_needed = rounds_to_reach(correction);
    tested->chance = NAN;
    if (counts > 1 && new_most >= old_least * (1 - threshold))
        tested->verdict = tested->ratio < 1 - threshold ? CHANGE_UNCLEAR : CHANGE_NONE;
}

/* A slowdown in the code usually shows at every thread count, and together they have far more
 * rounds than any has alone. */
static void judge_together(const judge *court, const change *alone, const sample_pair *strata,
                           size_t count) {
    double *log_ratios = allocate(count, sizeof *log_ratios);
    for (size_t i = 0; i < count; i++)
        log_ratios[i] = log(alone[i].ratio);
    change together = {.line = alone->line,
                       .before = NAN,
                       .after = NAN,
                       .ratio = exp(median_of(log_ratios, count))};
    run_test(&together, strata, count, 2 * (double)court->found->objects,
             court->settings.threshold);
    add_change(court->found, together);
    free(log_ratios);
}

static void judge_speed(const judge *court, const series *line) {
    sample_pair *strata = allocate(line->count, sizeof *strata);
    change *alone = allocate(line->count, sizeof *alone);
    size_t count = 0;
    for (const point *later = line->points; later < line->points + line->count; later++) {
        const point *earlier = counterpart_of(later, court->after, court->before);
        if (!earlier)
            continue;
        strata[count] = speedups_of(earlier, later);
        alone[count] = change_at(later);
        if (strata[count].before_count && strata[count].after_count) {
            count++;
        } else {
            alone[count].verdict = CHANGE_NO_LOCK;
            add_change(court->found, alone[count]);
            speedups_free(&strata[count]);
        }
    }
    for (size_t i = 0; i < count; i++) {
        judge_alone(court, &alone[i], &strata[i], count);
        add_change(court->found, alone[i]);
    }
    if (count > 1)
        judge_together(court, alone, strata, count);
    for (size_t i = 0; i < count; i++)
        speedups_free(&strata[i]);
    free(alone);
    free(strata);
}

/* The cache model is deterministic, so any difference is real. */
static void judge_modelled(const judge *court, const point *earlier, const point *later) {
    for (const run_column *column = run_columns; column < run_columns + run_column_count;
         column++) {
        if (!text_starts_with(column->name, "modelled_"))
            continue;
        change found = change_at(later);
        found.kind = FIGURE_MODELLED;
        found.figure = column->name;
        found.before = point_estimate(earlier, column->field).median;
        found.after = point_estimate(later, column->field).median;
        if (isnan(found.before) || isnan(found.after))
            continue;
        court->found->modelled_values++;
        found.ratio = found.before > 0 ? found.after / found.before : INFINITY;
        found.verdict = found.ratio > 1 + court->settings.modelled_threshold   ? CHANGE_WORSE
                        : found.ratio < 1 - court->settings.modelled_threshold ? CHANGE_BETTER
                                                                               : CHANGE_NONE;
        if (found.before != found.after)
            add_change(court->found, found);
    }
}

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

static bool has_counterpart(const judge *court, const series *line) {
    for (size_t i = 0; line->kind != SERIES_LOCK && i < line->count; i++)
        if (counterpart_of(&line->points[i], court->after, court->before))
            return true;
    return false;
}

static bool also_failed(const analysis *before, const char *name) {
    const json_t *failures = json_object_get(before->results->meta, "failures");
    for (size_t i = 0; i < json_array_size(failures); i++)
        if (text_equal(document_text(json_array_get(failures, i), "impl"), name))
            return true;
    return false;
}

static void find_broken(const analysis *before, const analysis *after, comparison *found) {
    const json_t *failures = json_object_get(after->results->meta, "failures");
    for (size_t i = 0; i < json_array_size(failures); i++) {
        const json_t *entry = json_array_get(failures, i);
        const char *name = document_text(entry, "impl");
        bool is_news = !also_failed(before, name) && !*document_text(entry, "lock");
        words_add_format(
            is_news ? &found->broken : &found->warnings, "%s failed in the new sweep%s: %s", name,
            also_failed(before, name) ? " as in the old" : "", document_text(entry, "cause"));
    }
}

comparison compare_sweeps(const analysis *before, const analysis *after,
                          compare_settings settings) {
    comparison found = {0};
    judge court = {.before = before, .after = after, .settings = settings, .found = &found};
    for (size_t i = 0; i < after->series_count; i++)
        found.objects += has_counterpart(&court, &after->all_series[i]);
    for (size_t i = 0; i < after->series_count; i++)
        if (after->all_series[i].kind != SERIES_LOCK)
            judge_speed(&court, &after->all_series[i]);
    for (const point *later = after->points; later < after->points + after->point_count; later++) {
        const point *earlier =
            later->owner->kind == SERIES_LOCK ? NULL : counterpart_of(later, after, before);
        if (!earlier)
            continue;
        judge_modelled(&court, earlier, later);
        judge_stalls(&court, earlier, later);
        if (!isnan(settings.latency_threshold))
            judge_latency(&court, earlier, later);
    }
    find_broken(before, after, &found);
    warn_of_differences(before, after, &found.warnings);
    return found;
}
