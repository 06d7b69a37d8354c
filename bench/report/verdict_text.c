#include "report/verdict_text.h"

#include <stdlib.h>

#include "base/escape.h"
#include "base/text.h"
#include "refs/mksync.h"
#include "report/columns.h"
#include "report/document.h"
#include "report/output.h"
#include "report/ranking.h"

static const char *const standing_words[] = {
    [STANDING_NO_LOCK] = "no lock measured",    [STANDING_FEW_ROUNDS] = "too few rounds",
    [STANDING_UNCLEAR] = "no clear difference", [STANDING_FASTER] = "beats the lock",
    [STANDING_SLOWER] = "the lock wins",        [STANDING_ONLY_EMPTY] = "only empty calls",
};

static const char *point_verdict(const point *measured) {
    if (measured->owner->kind == SERIES_LOCK)
        return measured->against_lock.best == measured ? "best lock" : "";
    return measured->owner->unranked ? "not ranked"
                                     : standing_words[measured->against_lock.outcome];
}

static void add_ratio(table *grid, const contest *held) {
    const estimate *ratio = &held->ratio;
    int decimals = ratio->median < 0.1 ? 3 : 2;
    if (held->best && ratio->count > 1)
        table_number(grid, ratio->median, "%.*fx (%.*f-%.*f)", decimals, ratio->median, decimals,
                     ratio->low, decimals, ratio->high);
    else
        table_number(grid, held->best ? ratio->median : NAN, "%.*fx", decimals, ratio->median);
}

static void add_details(table *grid, const point *measured) {
    const series *line = measured->owner;
    const point *peer = measured->against_peer.best;
    char *name = text_format("%s%s", line->label, line->kind == SERIES_PEER ? " (peer)" : "");
    double fairness = point_estimate(measured, ROW_FIELD(fairness)).median;
    double p99 = point_estimate(measured, ROW_FIELD(latency_p99_ns)).median;
    double empty = 100 * point_estimate(measured, ROW_FIELD(empty_ops)).median /
                   point_estimate(measured, ROW_FIELD(ops)).median;
    table_text(grid, name);
    table_number(grid, measured->threads, "%u%s", measured->threads,
                 measured->oversubscribed ? "*" : " ");
    table_figure(grid, point_estimate(measured, ROW_FIELD(ops_per_sec)).median / 1e6);
    add_ratio(grid, line->kind == SERIES_LOCK ? &(contest){0} : &measured->against_lock);
    table_text(grid, point_verdict(measured));
    table_number(grid, empty >= 0.05 ? empty : NAN, "%.1f%%", empty);
    table_number(grid, fairness, "%.2f", fairness);
    table_number(grid, p99, "%.0f", p99);
    add_ratio(grid, &measured->against_peer);
    table_text(grid, peer ? peer->owner->label : "");
    free(name);
}

static bool is_a_best_lock(const point *lock) {
    const panel *home = lock->owner->owner;
    for (size_t i = 0; i < home->count; i++) {
        const point *other = series_at(&home->members[i], lock->threads);
        if (other && other->against_lock.best == lock)
            return true;
    }
    return false;
}

table verdict_details(const panel *shown, bool every_lock) {
    table grid = {0};
    table_headings(&grid,
                   (const char *[]){"object", "threads", "Mcalls/s", "speed-up", "verdict", "empty",
                                    "fairness", "p99 ns", "vs peer", "fastest peer", NULL});
    for (const series *line = shown->members; line < shown->members + shown->count; line++)
        for (const point *measured = line->points; measured < line->points + line->count;
             measured++)
            if (line->kind != SERIES_LOCK || every_lock || is_a_best_lock(measured))
                add_details(&grid, measured);
    return grid;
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

static void put_sentence(FILE *out, const series *line) {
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

/* "pass" alone would read as a proof. */
static void add_refinement(table *grid, const json_t *refine, const char *name) {
    const json_t *result = refinement_of(refine, name);
    const char *verdict = document_text(result, "verdict");
    table_text(grid, text_equal(verdict, "pass") ? "no violation found" : verdict);
}

static void add_failure(table *grid, const json_t *entry, const analysis *sorted) {
    const char *name = document_text(entry, "impl"), *lock = document_text(entry, "lock");
    char *label = *lock ? text_format("%s (%s)", name, lock) : text_format("%s", name);
    unsigned threads = document_count(entry, "threads");
    char *sentence = text_format("no number: at %u thread%s, %s", threads, threads == 1 ? "" : "s",
                                 document_text(entry, "cause"));
    table_text(grid, label);
    table_text(grid, document_text(entry, "workload"));
    table_text(grid, sorted->several_machines ? document_text(entry, "machine") : "");
    table_text(grid, sentence);
    add_refinement(grid, sorted->results->refine, name);
    free(label);
    free(sentence);
}

static void add_summary(table *grid, const series *line, const analysis *sorted) {
    const run_row *row = line->first;
    text_stream sentence;
    put_sentence(stream_open(&sentence), line);
    char *name = text_format("%s%s", line->label, line->kind == SERIES_PEER ? " (peer)" : "");
    char *workload = row->think_ns > 0
                         ? text_format("%s, think %g ns", row->workload, row->think_ns)
                         : text_format("%s", row->workload);
    table_text(grid, name);
    table_text(grid, workload);
    table_text(grid, sorted->several_machines ? row->machine : "");
    table_text(grid, stream_close(&sentence));
    add_refinement(grid, sorted->results->refine, row->impl);
    free(sentence.text);
    free(workload);
    free(name);
}

table verdict_summary(const analysis *sorted) {
    table grid = {0};
    table_headings(
        &grid, (const char *[]){"object", "workload", "machine", "verdict", "refinement", NULL});
    for (size_t i = 0; i < sorted->series_count; i++)
        if (sorted->all_series[i].kind != SERIES_LOCK)
            add_summary(&grid, &sorted->all_series[i], sorted);
    const json_t *failures = json_object_get(sorted->results->meta, "failures");
    for (size_t i = 0; i < json_array_size(failures); i++)
        add_failure(&grid, json_array_get(failures, i), sorted);
    return grid;
}

/* The choice of lock can move a speed-up severalfold, so the best of a few is a weaker claim. */
static void note_missing_locks(const analysis *sorted, word_list *notes) {
    bool measured[LOCK_KIND_COUNT] = {false}, any = false;
    for (size_t i = 0; i < sorted->series_count; i++)
        for (lock_kind lock = 0; lock < LOCK_KIND_COUNT; lock++)
            any |= measured[lock] |=
                text_equal(sorted->all_series[i].first->lock, lock_names[lock]);
    text_stream note;
    FILE *out = stream_open(&note);
    size_t missing = 0;
    for (lock_kind lock = 0; any && lock < LOCK_KIND_COUNT; lock++)
        if (!measured[lock])
            fprintf(out, "%s %s", missing++ ? "," : "A lock that was not measured may be faster:",
                    lock_names[lock]);
    fputc('.', out);
    stream_close(&note);
    if (missing)
        words_add(notes, note.text);
    free(note.text);
}

void verdict_notes(const analysis *sorted, word_list *notes) {
    bool oversubscribed = false, few_rounds = false, discounted = false;
    double confidence = INFINITY;
    for (const point *at = sorted->points; at < sorted->points + sorted->point_count; at++) {
        oversubscribed |= at->oversubscribed;
        if (at->owner->kind == SERIES_LOCK || !at->against_lock.best)
            continue;
        discounted |= at->against_lock.discounted;
        few_rounds |= at->against_lock.outcome == STANDING_FEW_ROUNDS;
        if (at->against_lock.ratio.count > 1)
            confidence = fmin(confidence, at->against_lock.ratio.confidence);
    }
    char note[200];
    snprintf(note, sizeof note,
             "A speed-up is the median ratio to the best lock in the same round; its interval has "
             "at least %.0f%% confidence.",
             floor(100 * confidence + 1e-9));
    if (isfinite(confidence))
        words_add(notes, note);
    snprintf(note, sizeof note, "A verdict needs at least %d rounds (sweep --rounds).",
             FEWEST_ROUNDS_FOR_VERDICT);
    if (few_rounds)
        words_add(notes, note);
    note_missing_locks(sorted, notes);
    if (discounted)
        words_add(notes, "Where more calls came back empty or refused than the lock's, the "
                         "speed-up counts successful calls only.");
    if (oversubscribed)
        words_add(notes, "* Oversubscribed: more threads than CPUs.");
}

static void print_section(FILE *out, const char *title, table grid) {
    put_plain(out, title);
    fputc('\n', out);
    table_print_plain(out, &grid);
    fputc('\n', out);
    table_free(&grid);
}

void verdict_print(FILE *out, const result_set *results) {
    analysis sorted = analyse(results);
    for (size_t i = 0; i < sorted.panel_count; i++)
        print_section(out, sorted.panels[i].title, verdict_details(&sorted.panels[i], false));
    table summary = verdict_summary(&sorted);
    if (summary.count > summary.columns)
        print_section(out, "Verdicts", summary);
    else
        table_free(&summary);
    word_list notes = {0};
    verdict_notes(&sorted, &notes);
    for (size_t i = 0; i < notes.count; i++)
        fprintf(out, "%s\n", notes.items[i]);
    words_free(&notes);
    analysis_free(&sorted);
}
