#include "report/verdict_sentence.h"

#include <stdlib.h>
#include <string.h>

#include "base/document.h"
#include "base/text.h"
#include "measure/choices.h"
#include "report/columns.h"

static const double UNEVEN_FAIRNESS = 0.7; /* of the lock's */

static const char *const standing_words[] = {
    [STANDING_NO_LOCK] = "no lock measured",    [STANDING_FEW_ROUNDS] = "too few rounds",
    [STANDING_UNCLEAR] = "no clear difference", [STANDING_FASTER] = "beats the lock",
    [STANDING_SLOWER] = "the lock wins",        [STANDING_ONLY_EMPTY] = "only empty calls",
};

static bool loses_only_to_stalls(const point *measured) {
    return measured->against_lock.outcome == STANDING_SLOWER &&
           measured->against_lock.best->stalls &&
           measured->against_steady_lock.outcome == STANDING_FASTER;
}

short_verdict verdict_of_point(const point *measured) {
    const series *line = measured->owner;
    const point *stalling = series_worst_stall(line);
    standing outcome = measured->against_lock.outcome;
    short_verdict out = {""};
    if (line->kind == SERIES_LOCK)
        snprintf(out.text, sizeof out.text, "%s",
                 measured->against_lock.best != measured ? ""
                 : measured->stalls                      ? "best lock, but stalls"
                                                         : "best lock");
    else if (line->unranked)
        snprintf(out.text, sizeof out.text, "not ranked");
    else if (outcome == STANDING_FASTER && stalling && !measured->stalls)
        snprintf(out.text, sizeof out.text, "%s; stalls at -t %u", standing_words[outcome],
                 stalling->threads);
    else
        snprintf(out.text, sizeof out.text, "%s%s", standing_words[outcome],
                 outcome == STANDING_FASTER && stalling ? ", but stalls"
                 : loses_only_to_stalls(measured)       ? " by stalling"
                                                        : "");
    return out;
}

static size_t count_standing(const series *line, standing wanted) {
    size_t count = 0;
    for (size_t i = 0; i < line->count; i++)
        count += line->points[i].against_lock.outcome == wanted;
    return count;
}

static void put_thread_counts(FILE *out, const series *line, standing wanted) {
    size_t left = count_standing(line, wanted);
    unsigned last = 0;
    for (const point *measured = line->points; left > 0; measured++) {
        if (measured->against_lock.outcome != wanted)
            continue;
        last = measured->threads;
        left--;
        fprintf(out, "%u%s%s", last, measured->oversubscribed ? "*" : "",
                left > 1    ? ", "
                : left == 1 ? " and "
                            : "");
    }
    fputs(last == 1 ? " thread" : " threads", out);
}

static void put_wins(FILE *out, const series *line, size_t wins) {
    size_t final_wins = 0;
    while (final_wins < wins &&
           line->points[line->count - 1 - final_wins].against_lock.outcome == STANDING_FASTER)
        final_wins++;
    if (final_wins == wins && wins > 1) {
        const point *first = &line->points[line->count - wins];
        fprintf(out, "beats its best lock from %u%s thread%s", first->threads,
                first->oversubscribed ? "*" : "", first->threads == 1 ? "" : "s");
    } else {
        fputs("beats its best lock at ", out);
        put_thread_counts(out, line, STANDING_FASTER);
    }
    double most = 0;
    for (const point *at = line->points; at < line->points + line->count; at++)
        if (at->against_lock.outcome == STANDING_FASTER)
            most = fmax(most, at->against_lock.ratio.median);
    fprintf(out, " (%s%.2fx)", wins > 1 ? "up to " : "", most);
}

/* Says which way too few rounds point, without calling it a result. */
static void put_leaning(FILE *out, const series *line) {
    const point *end = line->points + line->count, *ahead = line->points;
    while (ahead < end && !(ahead->against_lock.ratio.median > 1))
        ahead++;
    if (ahead == end)
        fputs("; so far it is never ahead of its best lock", out);
    else
        fprintf(out, "; so far it is first ahead of its best lock at %u%s thread%s (%.2fx)",
                ahead->threads, ahead->oversubscribed ? "*" : "", ahead->threads == 1 ? "" : "s",
                ahead->against_lock.ratio.median);
}

static void put_standing(FILE *out, const series *line) {
    size_t wins = count_standing(line, STANDING_FASTER);
    size_t losses = count_standing(line, STANDING_SLOWER);
    size_t unclear = count_standing(line, STANDING_UNCLEAR);
    if (line->unranked) {
        fprintf(out, "not ranked: %s", line->unranked);
    } else if (wins + losses + unclear == 0) {
        fprintf(out, "no verdict: %s",
                standing_words[line->points[line->count - 1].against_lock.outcome]);
        if (count_standing(line, STANDING_FEW_ROUNDS))
            put_leaning(out, line);
    } else if (wins + losses == 0) {
        fputs("never clearly beats its best lock: no clear difference", out);
    } else if (losses == line->count && losses > 1) {
        fputs("never beats its best lock; the lock wins at every thread count", out);
    } else {
        if (wins)
            put_wins(out, line, wins);
        else
            fprintf(out, "never %sbeats its best lock", losses < line->count ? "clearly " : "");
        if (losses) {
            fputs("; the lock wins at ", out);
            put_thread_counts(out, line, STANDING_SLOWER);
        }
    }
}

static void put_stalls(FILE *out, const series *line) {
    const point *worst = series_worst_stall(line);
    if (worst)
        fprintf(out, "; %sit stalls for %.0f%% of the time at %u%s thread%s",
                count_standing(line, STANDING_FASTER) && !line->unranked ? "but " : "",
                100 * worst->stalled, worst->threads, worst->oversubscribed ? "*" : "",
                worst->threads == 1 ? "" : "s");
    const point *headline = series_headline(line);
    if (!worst && !line->unranked && loses_only_to_stalls(headline))
        fprintf(out, "; at %u threads it beats every lock that does not stall", headline->threads);
}

/* Where threads call different methods, one that repeats a cheap call can make most of the total.
 */
static void put_unevenness(FILE *out, const series *line) {
    const point *headline = series_headline(line);
    if (headline->against_lock.outcome != STANDING_FASTER || headline->stalls || line->unranked)
        return;
    double own = point_estimate(headline, ROW_FIELD(fairness)).median;
    double lock = point_estimate(headline->against_lock.best, ROW_FIELD(fairness)).median;
    if (own < UNEVEN_FAIRNESS * lock)
        fprintf(out, "; but a few threads made most of the calls (fairness %.2f, the lock's %.2f)",
                own, lock);
}

void verdict_put_sentence(FILE *out, const series *line) {
    put_standing(out, line);
    put_stalls(out, line);
    put_unevenness(out, line);
    if (!line->unranked && strstr(line->first->condition, "may-fail"))
        fputs("; its calls may fail, and only those that succeed count", out);
    double empty = point_empty_share(series_headline(line));
    if (empty > 0.5 && !row_is_keyed(line->first))
        fprintf(out, "; most calls (%.0f%%) were refused or found nothing", 100 * empty);
}

typedef enum {
    SHOWN_WIN,
    SHOWN_STALLED_WIN,
    SHOWN_TIE,
    SHOWN_LOSS,
    SHOWN_NOTHING,
    SHOWING_COUNT
} showing;

static showing showing_of(const series *line) {
    const point *headline = series_headline(line);
    const contest *steady = &headline->against_steady_lock;
    standing outcome = (steady->best ? steady : &headline->against_lock)->outcome;
    if (outcome == STANDING_FASTER)
        return headline->stalls ? SHOWN_STALLED_WIN : SHOWN_WIN;
    return outcome == STANDING_SLOWER    ? SHOWN_LOSS
           : outcome == STANDING_UNCLEAR ? SHOWN_TIE
                                         : SHOWN_NOTHING;
}

static bool same_object(const series *left, const series *right) {
    return left->kind == right->kind && text_equal(left->label, right->label) &&
           text_equal(left->first->machine, right->first->machine);
}

static void put_workloads(FILE *out, const analysis *sorted, const series *line, showing shown) {
    static const char *const starts[SHOWING_COUNT] = {"wins on", "wins with stalls on", "ties on",
                                                      "loses on", "has no verdict on"};
    size_t count = 0;
    for (const series *other = sorted->all_series;
         other < sorted->all_series + sorted->series_count; other++) {
        if (!same_object(line, other) || showing_of(other) != shown)
            continue;
        char *task = row_task_text(other->first);
        fprintf(out, "%s%s %s", count ? "," : "; ", count ? "" : starts[shown], task);
        count++;
        free(task);
    }
}

static const char *overall_words(const size_t counts[SHOWING_COUNT], size_t total) {
    if (counts[SHOWN_NOTHING] == total)
        return "no verdict";
    if (counts[SHOWN_WIN] == total)
        return "beats every lock that does not stall";
    if (counts[SHOWN_WIN])
        return "mixed";
    return counts[SHOWN_STALLED_WIN] ? "never wins without stalling" : "no better than a lock";
}

bool verdict_put_overall(FILE *out, const analysis *sorted, const series *line) {
    size_t counts[SHOWING_COUNT] = {0}, total = 0;
    if (line->kind == SERIES_LOCK || !text_equal(line->first->workload, PACED_NAME))
        return false;
    for (size_t i = 0; i < sorted->series_count; i++) {
        if (same_object(line, &sorted->all_series[i])) {
            counts[showing_of(&sorted->all_series[i])]++;
            total++;
        }
    }
    if (total < 2)
        return false;
    const json_t *failures = json_object_get(sorted->results->meta, "failures");
    size_t declined = 0;
    for (size_t i = 0; i < json_array_size(failures); i++)
        declined +=
            text_equal(document_text(json_array_get(failures, i), "impl"), line->first->impl);
    counts[SHOWN_NOTHING] += declined;
    if (line->unranked)
        fprintf(out, "not ranked (%s)", line->unranked);
    else
        fputs(overall_words(counts, total + declined), out);
    for (showing shown = 0; counts[SHOWN_NOTHING] < total && shown < SHOWING_COUNT; shown++)
        put_workloads(out, sorted, line, shown);
    if (declined)
        fputs("; could not be created for some", out);
    return true;
}
