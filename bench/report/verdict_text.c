#include "report/verdict_text.h"

#include <stdlib.h>

#include "base/document.h"
#include "base/escape.h"
#include "base/output.h"
#include "base/text.h"
#include "refs/mksync.h"
#include "report/columns.h"
#include "report/ranking.h"
#include "report/verdict_sentence.h"

static void add_ratio(table *grid, const contest *held) {
    const estimate *ratio = &held->ratio;
    int decimals = ratio->median < 0.1 ? 3 : 2;
    if (held->best && ratio->count > 1)
        table_number(grid, ratio->median, "%.*fx (%.*f-%.*f)", decimals, ratio->median, decimals,
                     ratio->low, decimals, ratio->high);
    else
        table_number(grid, held->best ? ratio->median : NAN, "%.*fx", decimals, ratio->median);
}

/* A reference's lock, and the structure too if it is a second one. */
static const char *lock_label(const point *lock) {
    if (!lock)
        return "";
    const run_row *row = lock->owner->first;
    return *row->lock && row_is_own_reference(row) ? row->lock : lock->owner->label;
}

static void add_details(table *grid, const point *measured) {
    const series *line = measured->owner;
    const point *peer = measured->against_peer.best;
    char *name = text_format("%s%s", line->label, line->kind == SERIES_PEER ? " (peer)" : "");
    double fairness = point_estimate(measured, ROW_FIELD(fairness)).median;
    double p99 = point_estimate(measured, ROW_FIELD(latency_p99_ns)).median;
    double empty = 100 * point_empty_share(measured);
    double longest_us = point_estimate(measured, ROW_FIELD(latency_max_ns)).median / 1000;
    bool shows_scaling = measured->threads > 1 && measured->count > 1 &&
                         !isnan(measured->stalled); /* beside stalls */
    double scaling = shows_scaling ? point_scaling(measured).median : NAN;
    const contest *steady = &measured->against_steady_lock;
    const contest none = {0};
    steady = steady->best == measured->against_lock.best ? &none : steady;
    table_text(grid, name);
    table_number(grid, measured->threads, "%u%s", measured->threads,
                 measured->oversubscribed ? "*" : " ");
    table_figure(grid, point_estimate(measured, ROW_FIELD(ops_per_sec)).median / 1e6);
    add_ratio(grid, line->kind == SERIES_LOCK ? &none : &measured->against_lock);
    table_text(grid, verdict_of_point(measured).text);
    table_number(grid, empty >= 0.05 ? empty : NAN, "%.1f%%", empty);
    table_number(grid, fairness, "%.2f", fairness);
    table_number(grid, p99, "%.0f", p99);
    table_number(grid, longest_us, "%.0f", ceil(longest_us));
    table_number(grid, measured->stalled, "%.0f%%", 100 * measured->stalled);
    table_number(grid, scaling, "%.2fx", scaling);
    add_ratio(grid, steady);
    table_text(grid, lock_label(steady->best));
    add_ratio(grid, &measured->against_peer);
    table_text(grid, peer ? peer->owner->label : "");
    free(name);
}

static bool is_a_best_lock(const point *lock) {
    const panel *home = lock->owner->owner;
    for (size_t i = 0; i < home->count; i++) {
        const point *other = series_at(&home->members[i], lock->threads);
        if (other && (other->against_lock.best == lock || other->against_steady_lock.best == lock))
            return true;
    }
    return false;
}

table verdict_details(const panel *shown, bool every_lock) {
    table grid = {0};
    table_headings(&grid,
                   (const char *[]){"object", "threads", "Mcalls/s", "speed-up", "verdict", "empty",
                                    "fairness", "p99 ns", "max us", "stalled", "vs 1 thread",
                                    "vs steady", "steady lock", "vs peer", "fastest peer", NULL});
    for (const series *line = shown->members; line < shown->members + shown->count; line++)
        for (const point *measured = line->points; measured < line->points + line->count;
             measured++)
            if (line->kind != SERIES_LOCK || every_lock || is_a_best_lock(measured))
                add_details(&grid, measured);
    return grid;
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
    table_text(grid, "");
    table_text(grid, "");
    table_text(grid, sentence);
    add_refinement(grid, sorted->results->refine, name);
    free(label);
    free(sentence);
}

static void add_rival(table *grid, const contest *held, const point *own) {
    char *text = held->best && !isnan(own->stalled)
                     ? text_format("%.2fx %s at -t %u", held->ratio.median, lock_label(held->best),
                                   own->threads)
                     : text_format("%s", "");
    table_text(grid, text);
    free(text);
}

static void add_summary(table *grid, const series *line, const analysis *sorted) {
    const run_row *row = line->first;
    text_stream sentence;
    verdict_put_sentence(stream_open(&sentence), line);
    char *name = text_format("%s%s", line->label, line->kind == SERIES_PEER ? " (peer)" : "");
    char *workload = row_task_text(row);
    const point *headline = series_headline(line);
    table_text(grid, name);
    table_text(grid, workload);
    table_text(grid, sorted->several_machines ? row->machine : "");
    add_rival(grid, &headline->against_lock, headline);
    add_rival(grid, &headline->against_steady_lock, headline);
    table_text(grid, stream_close(&sentence));
    add_refinement(grid, sorted->results->refine, row->impl);
    free(sentence.text);
    free(workload);
    free(name);
}

table verdict_summary(const analysis *sorted) {
    table grid = {0};
    table_headings(&grid, (const char *[]){"object", "workload", "machine", "vs fastest lock",
                                           "vs steady lock", "verdict", "refinement", NULL});
    for (size_t i = 0; i < sorted->series_count; i++)
        if (sorted->all_series[i].kind != SERIES_LOCK)
            add_summary(&grid, &sorted->all_series[i], sorted);
    const json_t *failures = json_object_get(sorted->results->meta, "failures");
    for (size_t i = 0; i < json_array_size(failures); i++)
        add_failure(&grid, json_array_get(failures, i), sorted);
    return grid;
}

table verdict_overall(const analysis *sorted) {
    table grid = {0};
    table_headings(&grid, (const char *[]){"object", "machine", "over all workloads", NULL});
    for (const series *line = sorted->all_series; line < sorted->all_series + sorted->series_count;
         line++) {
        text_stream sentence;
        bool has_one = verdict_put_overall(stream_open(&sentence), sorted, line);
        stream_close(&sentence);
        if (has_one) {
            table_text(&grid, line->label);
            table_text(&grid, sorted->several_machines ? line->first->machine : "");
            table_text(&grid, sentence.text);
        }
        free(sentence.text);
    }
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
    bool oversubscribed = false, few_rounds = false, discounted = false, stalls = false,
         offered = false;
    double confidence = INFINITY, interrupted = 0;
    for (const point *at = sorted->points; at < sorted->points + sorted->point_count; at++) {
        oversubscribed |= at->oversubscribed;
        stalls |= !isnan(at->stalled);
        if (!at->oversubscribed)
            interrupted =
                fmax(interrupted, point_estimate(at, ROW_FIELD(interrupted_share)).median);
        offered |= at->rows[0]->offered_per_sec > 0;
        if (at->owner->kind == SERIES_LOCK || !at->against_lock.best)
            continue;
        discounted |= at->against_lock.discounted;
        few_rounds |= at->against_lock.outcome == STANDING_FEW_ROUNDS;
        if (at->against_lock.ratio.count > 1)
            confidence = fmin(confidence, at->against_lock.ratio.confidence);
    }
    if (isfinite(confidence))
        words_add_format(notes,
                         "A speed-up is the median ratio to the best lock in the same round; its "
                         "interval has at least %.0f%% confidence.",
                         floor(100 * confidence + 1e-9));
    if (few_rounds)
        words_add_format(notes, "A verdict needs at least %d rounds (sweep --rounds).",
                         FEWEST_ROUNDS_FOR_VERDICT);
    note_missing_locks(sorted, notes);
    if (discounted)
        words_add(notes, "Where more calls came back empty or refused than the lock's, the "
                         "speed-up counts successful calls only.");
    if (interrupted > STALL_MARGIN)
        words_add_format(notes,
                         "The machine was busy: other work took up to %.0f%% of the threads' time.",
                         100 * interrupted);
    if (stalls)
        words_add(notes, "A stall is a call of over 10 us. The steady lock is the fastest that "
                         "stalls no more than the object.");
    if (offered)
        words_add(notes,
                  "Under an offered load, a speed-up is the lock's p99 latency over the object's.");
    if (oversubscribed)
        words_add(notes, "* Oversubscribed: more threads than CPUs.");
}

static void print_section(FILE *out, const char *title, table grid) {
    if (grid.count > grid.columns) {
        put_plain(out, title);
        fputc('\n', out);
        table_print_plain(out, &grid);
        fputc('\n', out);
    }
    table_free(&grid);
}

void verdict_print(FILE *out, const result_set *results) {
    analysis sorted = analyse(results);
    for (size_t i = 0; i < sorted.panel_count; i++)
        print_section(out, sorted.panels[i].title, verdict_details(&sorted.panels[i], false));
    print_section(out, "Verdicts", verdict_summary(&sorted));
    print_section(out, "Overall, at the most threads and against the steady lock",
                  verdict_overall(&sorted));
    word_list notes = {0};
    verdict_notes(&sorted, &notes);
    for (size_t i = 0; i < notes.count; i++)
        fprintf(out, "%s\n", notes.items[i]);
    words_free(&notes);
    analysis_free(&sorted);
}
