#include "report/ranking.h"

#include <stdlib.h>
#include <string.h>

#include "base/document.h"
#include "base/memory.h"
#include "base/text.h"
#include "report/columns.h"
#include "report/provenance.h"
#include "types/type.h"

/* The floor comes from one short round, so a disturbance then must not excuse real stalls. */
static const double HIGHEST_FLOOR = 0.1;

static int severity(const json_t *result) {
    const char *verdict = document_text(result, "verdict");
    return !result ? 0 : text_equal(verdict, "pass") ? 1 : text_equal(verdict, "violation") ? 3 : 2;
}

const json_t *refinement_of(const json_t *refine, const char *name) {
    const json_t *results = json_object_get(refine, "results"), *worst = NULL;
    for (size_t i = 0; i < json_array_size(results); i++) {
        const json_t *result = json_array_get(results, i);
        if (text_equal(document_text(result, "name"), name) && severity(result) > severity(worst))
            worst = result;
    }
    return worst;
}

/* `size=monotonic` weakens only an optional method, which no workload calls. Nor does `may-fail`
 * gain an object anything, since a call that fails is not counted for it. */
static bool claim_is_usual(const char *claim, const object_type *type, const char *usual) {
    const char *equals = strchr(claim, '='), *promise = equals ? equals + 1 : claim;
    promise += strspn(promise, " ");
    if (!*claim || text_equal(claim, usual) || text_equal(promise, usual) ||
        text_equal(promise, "may-fail"))
        return true;
    unsigned methods = 0;
    if (!equals || !type ||
        !type_parse_methods(type, claim, (size_t)(equals - claim), &methods, &(failure){""}))
        return false;
    for (unsigned i = 0; i < MAX_METHODS; i++)
        if (methods >> i & 1 && !type->methods[i].optional)
            return false;
    return true;
}

static char *reason_not_to_rank(const run_row *row, const json_t *refine) {
    const object_type *type = type_named(row->type);
    const char *usual = type ? type_condition(type) : "linearizable";
    if (text_equal(document_text(refinement_of(refine, row->impl), "verdict"), "violation"))
        return text_format("it fails refinement");
    if (text_equal(row->role, "faulty"))
        return text_format("it is faulty on purpose");
    if (!claim_is_usual(row->condition, type, usual))
        return text_format("it claims %s, not %s", row->condition, usual);
    return NULL;
}

/* Over the rounds both ran in: the ratio of their rates, and the rival's own median rate of
 * useful calls. */
static contest pair_rounds(const point *own, const point *rival, double *rival_rate) {
    double *ratios = allocate(own->count, sizeof *ratios);
    double *rates = allocate(own->count, sizeof *rates);
    size_t count = 0, discounted = 0;
    for (size_t i = 0; i < own->count; i++) {
        rates[count] = point_rate_in_round(rival, own->rows[i]->round);
        if (rates[count] > 0) {
            double rate = credited_rate(own->rows[i], rival);
            discounted += rate < row_speed(own->rows[i]);
            ratios[count] = rate / rates[count];
            count++;
        }
    }
    contest paired = {.best = rival,
                      .ratio = estimate_median(ratios, count),
                      .discounted = 2 * discounted > count};
    double useful = row_is_keyed(rival->rows[0]) ? 1 : 1 - fmax(point_empty_share(rival), 0);
    *rival_rate = useful * median_of(rates, count);
    free(ratios);
    free(rates);
    return paired;
}

/* As with an exchanger that runs alone, or a closed channel: its rate shows only how soon a call
 * gives up. */
static bool has_only_empty_calls(const point *measured) {
    return point_estimate(measured, ROW_FIELD(successful_ops)).median == 0;
}

static standing standing_of(const contest *held) {
    if (!held->best)
        return held->outcome;
    if (held->ratio.count < FEWEST_ROUNDS_FOR_VERDICT)
        return STANDING_FEW_ROUNDS;
    return held->ratio.low > 1    ? STANDING_FASTER
           : held->ratio.high < 1 ? STANDING_SLOWER
                                  : STANDING_UNCLEAR;
}

/* The rival with the best median may not be the truly best one, so the interval reaches down to
 * the lowest bound against any rival: an object wins only by clearly beating them all. */
static contest hold_contest(const point *own, series_kind rivals, double most_stalled) {
    const panel *home = own->owner->owner;
    contest held = {.ratio = estimate_median(NULL, 0), .outcome = STANDING_NO_LOCK};
    double best_rate = 0, lowest = INFINITY;
    for (const series *line = home->members; line < home->members + home->count; line++) {
        const point *rival = series_at(line, own->threads);
        if (line->kind != rivals || line->unranked || !rival || rival->stalled > most_stalled)
            continue;
        if (has_only_empty_calls(rival)) {
            held.outcome = STANDING_ONLY_EMPTY;
            continue;
        }
        double rate;
        contest paired = pair_rounds(own, rival, &rate);
        lowest = fmin(lowest, paired.ratio.low);
        if (rate > best_rate) {
            best_rate = rate;
            held = paired;
        }
    }
    if (held.best)
        held.ratio.low = lowest;
    held.outcome = standing_of(&held);
    return held;
}

/* The least that any sweep on this machine recorded, or 0 if none did. */
static double stall_floor(json_t *meta, const char *machine) {
    double least = NAN;
    for (size_t i = 0; i < provenance_count(meta); i++) {
        const json_t *part = provenance_part(meta, i);
        const json_t *share =
            json_object_get(json_object_get(part, "stall_floor"), "stalled_share");
        if (share && text_equal(document_text(json_object_get(part, "machine"), "name"), machine))
            least = fmin(least, json_number_value(share));
    }
    return fmin(fmax(least, 0), HIGHEST_FLOOR);
}

void rank_panel(panel *ranked, const result_set *results) {
    series *end = ranked->members + ranked->count;
    double floor_share = stall_floor(results->meta, ranked->first->machine);
    for (series *line = ranked->members; line < end; line++) {
        if (line->kind != SERIES_LOCK)
            line->unranked = reason_not_to_rank(line->first, results->refine);
        for (point *own = line->points; own < line->points + line->count; own++) {
            own->stalled = point_estimate(own, ROW_FIELD(stalled_share)).median;
            own->stalls = own->stalled > floor_share + STALL_MARGIN;
        }
    }
    for (series *line = ranked->members; line < end; line++) {
        for (point *own = line->points; own < line->points + line->count; own++) {
            own->against_lock = hold_contest(own, SERIES_LOCK, INFINITY);
            if (line->kind != SERIES_LOCK && !isnan(own->stalled))
                own->against_steady_lock =
                    hold_contest(own, SERIES_LOCK, own->stalled + STALL_MARGIN);
            if (line->kind == SERIES_OURS && !line->unranked)
                own->against_peer = hold_contest(own, SERIES_PEER, INFINITY);
        }
    }
}
