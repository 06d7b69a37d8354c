#include "report/compare_samples.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/output.h"
#include "base/text.h"
#include "report/provenance.h"

enum { MOST_NAMED = 6 };

static bool same_subject(const series *left, const series *right) {
    return text_equal(left->label, right->label) && task_order(left->first, right->first) == 0 &&
           (left->kind == SERIES_LOCK) == (right->kind == SERIES_LOCK);
}

static bool same_machine(const point *left, const point *right) {
    return text_equal(left->rows[0]->machine, right->rows[0]->machine);
}

/* Counts the machines with such a point; *match is the one on the same machine, or else any. */
static size_t find_matches(const point *measured, const analysis *sweep, const point **match) {
    size_t machines = 0;
    for (size_t i = 0; i < sweep->series_count; i++) {
        const series *other = &sweep->all_series[i];
        const point *found =
            same_subject(measured->owner, other) ? series_at(other, measured->threads) : NULL;
        if (found && (machines++ == 0 || same_machine(found, measured)))
            *match = found;
    }
    return machines;
}

const point *counterpart_of(const point *measured, const analysis *own, const analysis *others) {
    const point *match = NULL, *itself;
    size_t machines = find_matches(measured, others, &match);
    if (!match || same_machine(match, measured))
        return match;
    return machines == 1 && find_matches(measured, own, &itself) == 1 ? match : NULL;
}

typedef struct {
    const point *sides[2];
    double usual_rate; /* over both sweeps, so that neither is favoured */
} shared_lock;

static double usual_rate(const point *const sides[2]) {
    double *rates = allocate(sides[0]->count + sides[1]->count, sizeof *rates);
    size_t count = 0;
    for (int side = 0; side < 2; side++)
        for (size_t i = 0; i < sides[side]->count; i++)
            rates[count++] = row_speed(sides[side]->rows[i]);
    double rate = median_of(rates, count);
    free(rates);
    return rate;
}

static size_t find_shared_locks(const point *before, const point *after, shared_lock *locks) {
    const panel *earlier = before->owner->owner, *later = after->owner->owner;
    size_t count = 0;
    for (const series *left = earlier->members; left < earlier->members + earlier->count; left++) {
        for (const series *right = later->members; right < later->members + later->count; right++) {
            if (left->kind != SERIES_LOCK || !same_subject(left, right))
                continue;
            shared_lock lock = {
                .sides = {series_at(left, before->threads), series_at(right, after->threads)}};
            lock.usual_rate = lock.sides[0] && lock.sides[1] ? usual_rate(lock.sides) : 0;
            if (lock.usual_rate > 0)
                locks[count++] = lock;
            break;
        }
    }
    return count;
}

/* One lock's noise would be added to the object's. So the pace of the machine in a round is the
 * median over all locks, each against its usual rate, and the best lock only sets the scale. */
static const double *round_speedups(const point *measured, int side, const shared_lock *locks,
                                    size_t lock_count, size_t *count) {
    double *speedups = allocate(measured->count, sizeof *speedups);
    double *paces = allocate(lock_count, sizeof *paces), best_rate = 0;
    for (size_t i = 0; i < lock_count; i++)
        best_rate = fmax(best_rate, locks[i].usual_rate);
    *count = 0;
    for (size_t i = 0; i < measured->count; i++) {
        const run_row *row = measured->rows[i];
        size_t known = 0;
        for (const shared_lock *lock = locks; lock < locks + lock_count; lock++) {
            paces[known] = point_rate_in_round(lock->sides[side], row->round) / lock->usual_rate;
            known += paces[known] > 0;
        }
        /* A round without a single call is the slowest there is, but must still have ratios. */
        if (known)
            speedups[(*count)++] = fmax(credited_rate(row, measured->against_lock.best) /
                                            best_rate / median_of(paces, known),
                                        1e-12);
    }
    free(paces);
    return speedups;
}

sample_pair speedups_of(const point *before, const point *after) {
    shared_lock *locks = allocate(before->owner->owner->count, sizeof *locks);
    size_t lock_count = find_shared_locks(before, after, locks);
    sample_pair samples;
    samples.before = round_speedups(before, 0, locks, lock_count, &samples.before_count);
    samples.after = round_speedups(after, 1, locks, lock_count, &samples.after_count);
    free(locks);
    return samples;
}

void speedups_free(sample_pair *samples) {
    free((void *)samples->before);
    free((void *)samples->after);
}

static void warn_of_strays(const analysis *own, const analysis *others, const char *side,
                           word_list *warnings) {
    text_stream warning;
    FILE *out = stream_open(&warning);
    fprintf(out, "not compared, for want of one match in the %s sweep:", side);
    size_t strays = 0;
    for (const point *at = own->points; at < own->points + own->point_count; at++)
        if (at->owner->kind != SERIES_LOCK && !counterpart_of(at, own, others) &&
            strays++ < MOST_NAMED)
            fprintf(out, "%s %s (%s, %u thread%s)", strays > 1 ? "," : "", at->owner->label,
                    at->owner->first->workload, at->threads, at->threads == 1 ? "" : "s");
    if (strays > MOST_NAMED)
        fprintf(out, " and %zu more", strays - MOST_NAMED);
    char *text = stream_close(&warning);
    if (strays)
        words_add(warnings, text);
    free(text);
}

/* Of the first pair of points whose rows name different machines. */
static char *machines_in_rows(const analysis *before, const analysis *after) {
    for (const point *at = after->points; at < after->points + after->point_count; at++) {
        const point *earlier = counterpart_of(at, after, before);
        if (earlier && !same_machine(earlier, at))
            return text_format("'%s' and '%s'", earlier->rows[0]->machine, at->rows[0]->machine);
    }
    return NULL;
}

void warn_of_differences(const analysis *before, const analysis *after, word_list *warnings) {
    static const char *const keys[][2] = {{"machine", "machines"},
                                          {"compiler", "compilers"},
                                          {"allocator", "allocators"},
                                          {"settings", "settings"}};
    json_t *earlier = provenance_part(before->results->meta, 0);
    json_t *later = provenance_part(after->results->meta, 0);
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        bool is_machine = i == 0, several = before->several_machines || after->several_machines;
        char *difference =
            is_machine && several ? NULL : provenance_difference(earlier, later, keys[i][0]);
        if (is_machine && !difference)
            difference = machines_in_rows(before, after);
        if (!difference)
            continue;
        words_add_format(warnings, "the %s differ (%s), so a change may not be the code's",
                         keys[i][1], difference);
        free(difference);
    }
    warn_of_strays(before, after, "new", warnings);
    warn_of_strays(after, before, "old", warnings);
}
