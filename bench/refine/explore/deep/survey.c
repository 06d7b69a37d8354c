#include "refine/explore/deep/survey.h"

#include <stdlib.h>

#include "explore/runtime/heap.h"
#include "refine/explore/execute.h"
#include "refine/pattern.h"

enum {
    LANDMARKS_PER_DOUBLING = 3,
    ROUNDS_BETWEEN_LOOKS = 1024,
    /* While threads run together, each block costs the explorer far more than its size. */
    MOST_BLOCKS_IN_A_STALL = 6000,
};

typedef struct {
    repeat_watcher base;
    const deep_search *search;
    const survey_plan *plan;
    const uint8_t *callers;
    survey *out;
    unsigned watched_end;
    uint32_t blocks_at_start;
    uint64_t work_before_round;
} surveyor;

static unsigned doublings(uint32_t round) {
    return 32 - (unsigned)__builtin_clz(round | 1);
}

/* Code that branches at random would crowd out the rest, so each doubling keeps only a few. */
static void keep(survey *out, landmark found) {
    landmark *weakest = NULL;
    unsigned rivals = 0;
    for (landmark *known = out->landmarks; known < out->landmarks + out->count; known++) {
        if (doublings(known->round) != doublings(found.round))
            continue;
        rivals++;
        weakest = weakest && weakest->weight < known->weight ? weakest : known;
    }
    if (rivals < LANDMARKS_PER_DOUBLING && out->count < MOST_LANDMARKS)
        out->landmarks[out->count++] = found;
    else if (weakest && weakest->weight < found.weight)
        *weakest = found;
}

static void end_round(surveyor *self, bool urgent, bool has_come_back) {
    uint32_t round = self->out->rounds - 1;
    uint8_t weight = (uint8_t)novelty_take();
    weight = urgent ? LANDMARK_URGENT : weight;
    if (weight && (urgent || round) && round >= self->plan->first_round)
        keep(self->out, (landmark){.round = round,
                                   .weight = weight,
                                   .has_come_back = has_come_back,
                                   .own_work = novelty_work() - self->work_before_round,
                                   .execution_work = novelty_work(),
                                   .live_blocks = heap.live_count});
    self->work_before_round = novelty_work();
}

static bool round_may_begin(surveyor *self, uint32_t round) {
    stall_schedule *parking = self->plan->parking;
    bool woken = parking && parking->stage == STALL_OVER;
    bool should_wake = parking && parking->stage == STALL_UNDER_WAY && stall_should_end(parking);
    if (round)
        end_round(self, woken || should_wake, should_wake);
    else
        self->blocks_at_start = heap.live_count;
    self->out->rounds = round + 1;
    bool cancelled = round % ROUNDS_BETWEEN_LOOKS == 0 && !deep_goes_on(self->search);
    return !woken && !cancelled && novelty_work() < self->plan->most_work &&
           !(parking && heap.live_count > self->blocks_at_start + MOST_BLOCKS_IN_A_STALL);
}

static bool goes_on(repeat_watcher *watcher, const program_walk *next) {
    surveyor *self = (surveyor *)watcher;
    if (next->index < self->plan->watched || next->index >= self->watched_end)
        return true;
    bool going = next->index != self->plan->watched || round_may_begin(self, next->round);
    /* The last round is made in another way, which must not look new. */
    if (going && !next->last_round)
        novelty_watch_call(self->callers[next->index], next->made.method, next->round);
    else
        novelty_pause();
    return going;
}

static int by_weight(const void *left, const void *right) {
    const landmark *one = left, *other = right;
    if (one->weight != other->weight)
        return other->weight - one->weight;
    return (one->round > other->round) - (one->round < other->round);
}

void survey_run(const deep_search *search, const testbed_setup *setup, const survey_plan *plan,
                survey *out) {
    execution_end end;
    do {
        *out = (survey){0};
        surveyor self = {.base.goes_on = goes_on,
                         .search = search,
                         .plan = plan,
                         .out = out,
                         .watched_end = program_repeat_end(&setup->client, plan->watched)};
        stall_schedule unparked;
        strategy *deciding = plan->parking ? stalled_schedule(plan->parking, plan->parking->plan)
                                           : stalled_schedule(&unparked, (stall){0});
        testbed surveyed;
        testbed_begin(&surveyed, search->subject, setup);
        self.callers = surveyed.callers;
        surveyed.unjudged = true;
        surveyed.watcher = &self.base;
        novelty_begin();
        finding_kind found = testbed_execute(&surveyed, deciding);
        if (found && found != FINDING_UNSUPPORTED && !finding_is_warning(found) && out->rounds)
            end_round(&self, true, false);
        end = surveyed.last->end;
        testbed_end(&surveyed);
    } while (end == EXECUTION_LEARNED_LOOP);
    out->work = novelty_work();
    qsort(out->landmarks, out->count, sizeof *out->landmarks, by_weight);
}

static uint64_t portion(const landmark *at) {
    return (uint64_t)1 << 2 * at->weight;
}

uint64_t landmark_share(const survey *found, const landmark *at, uint64_t work) {
    uint64_t portions = portion(at);
    for (const landmark *each = found->landmarks; each < found->landmarks + found->count; each++)
        portions += each == at ? 0 : portion(each);
    return work * portion(at) / portions;
}

uint64_t landmark_values(const landmark *at, const object_type *type, const pattern *repeated,
                         uint32_t rounds) {
    uint64_t values = repeated->keys_rise || pattern_growth(type, repeated) > 0 ? at->round : 0;
    values += repeated->drains ? rounds - at->round : 0;
    /* A block that is only kept costs a copy, which is less than a call. */
    return values + at->live_blocks / 4;
}
