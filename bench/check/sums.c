/* Jepsen's counter: `add` takes an amount of either sign, and `read` gives the sum.
 *
 * Which additions a read saw is a subset-sum problem, so it takes a search. The
 * monitor first looks for a read outside the range that any subset could give. */
#include <inttypes.h>
#include <stdlib.h>

#include "base/audit.h"
#include "base/large.h"
#include "base/order.h"
#include "check/conditions/common.h"
#include "check/monitors.h"
#include "check/search.h"
#include "history/names.h"
#include "types/history_only.h"

/* What a call adds or reads. The reader has made sure that it is a number, and not a large one. */
static int64_t amount_of(const history *recorded, const call *made) {
    gb_value value = made->method == JEPSEN_ADD ? made->arguments[0] : made->result;
    const char *spelling = names_spelling(recorded->names, value);
    return spelling ? strtoll(spelling, NULL, 10) : (int64_t)value;
}

static bool step(specification *self, const gb_value *words, size_t count, const call *made,
                 unsigned choice, bool any_result) {
    (void)choice;
    gb_value amount = (gb_value)amount_of(self->recorded, made);
    if (made->method == JEPSEN_READ && !any_result && amount != words[0])
        return false;
    spec_state_copy(&self->next, words, count);
    self->next.words[0] += made->method == JEPSEN_ADD ? amount : 0;
    return true;
}

static bool only_reads(const specification *self, const call *made) {
    return made->method == JEPSEN_READ || !amount_of(self->recorded, made);
}

specification specification_of_sums(const history *recorded) {
    specification spec = {.step = step, .only_reads = only_reads, .recorded = recorded};
    spec_state_copy(&spec.initial, &(gb_value){0}, 1);
    return spec;
}

typedef struct {
    int64_t rises, falls;
} totals;

typedef struct {
    const history *recorded;
    totals begun, done;
    totals *done_at_start; /* per call */
    size_t last_add;       /* to return, plus one */
} summing;

static void count_in(totals *sums, int64_t amount) {
    *(amount > 0 ? &sums->rises : &sums->falls) += amount;
}

static bool on_start(void *context, uint32_t index, check_report *report) {
    (void)report;
    summing *work = context;
    const call *made = &work->recorded->calls[index];
    work->done_at_start[index] = work->done;
    if (made->method == JEPSEN_ADD)
        count_in(&work->begun, amount_of(work->recorded, made));
    return true;
}

static bool on_return(void *context, uint32_t index, check_report *report) {
    summing *work = context;
    const call *made = &work->recorded->calls[index];
    int64_t amount = amount_of(work->recorded, made);
    if (made->method == JEPSEN_ADD) {
        count_in(&work->done, amount);
        work->last_add = index + 1;
        return true;
    }
    int64_t least = work->done_at_start[index].rises + work->begun.falls;
    int64_t most = work->done_at_start[index].falls + work->begun.rises;
    assert(least <= most);
    if (least <= amount && amount <= most)
        return true;
    check_report_say(report, "%s, but throughout that call the sum was at %s %" PRId64 ".",
                     history_call_text(work->recorded, made, true).text,
                     amount < least ? "least" : "most", amount < least ? least : most);
    check_report_add(report, index);
    if (work->last_add)
        check_report_add(report, work->last_add - 1);
    return false;
}

/* For a counter that only rises: its reads by result, and how much calls that never returned can
 * have added by the time of each read, and so of every earlier one. */
typedef struct {
    uint64_t *results, *spare;
    size_t count;
} milestones;

enum { SUM, PENDING_SUM, WORDS, QUOTA_PER_CALL = 4096 };

/* Refuses an addition that would jump over a read's result, or leave too little to the calls that
 * returned. Without that the search tries every set of the crashed additions at each wrong turn. */
static bool step_towards_reads(specification *self, const gb_value *words, size_t count,
                               const call *made, unsigned choice, bool any_result) {
    const milestones *reads = self->context;
    if (made->method == JEPSEN_READ)
        return step(self, words, count, made, choice, any_result);
    gb_value amount = (gb_value)amount_of(self->recorded, made);
    gb_value pending = words[PENDING_SUM] + (call_is_pending(made) ? amount : 0);
    size_t next = 0;
    for (size_t high = reads->count; next < high;) {
        size_t middle = (next + high) / 2;
        if (reads->results[middle] <= words[SUM])
            next = middle + 1;
        else
            high = middle;
    }
    if (next < reads->count
            ? words[SUM] + amount > reads->results[next] || pending > reads->spare[next]
            : call_is_pending(made))
        return false;
    spec_state_copy(&self->next, (gb_value[WORDS]){words[SUM] + amount, pending}, WORDS);
    return true;
}

static milestones milestones_of(const summing *work) {
    const history *recorded = work->recorded;
    uint64_t *results = allocate_large(recorded->count, sizeof *results);
    milestones reads = {0};
    for (size_t i = 0; i < recorded->count; i++) {
        const call *made = &recorded->calls[i];
        bool counts = made->method == JEPSEN_READ && !call_is_pending(made);
        results[i] = counts ? (uint64_t)amount_of(recorded, made) : UINT64_MAX;
        reads.count += counts;
    }
    uint32_t *order = order_by(results, sizeof *results, recorded->count);
    reads.results = allocate_large(reads.count, sizeof *reads.results);
    reads.spare = allocate_large(reads.count, sizeof *reads.spare);
    uint64_t least = UINT64_MAX;
    for (size_t i = reads.count; i-- > 0;) {
        reads.results[i] = results[order[i]];
        uint64_t spare = reads.results[i] - (uint64_t)work->done_at_start[order[i]].rises;
        reads.spare[i] = least = spare < least ? spare : least;
    }
    free(order);
    free(results);
    return reads;
}

static bool rises_through_reads(const summing *work, const check_budget *budget) {
    const history *recorded = work->recorded;
    for (const call *made = recorded->calls; made < recorded->calls + recorded->count; made++)
        if (amount_of(recorded, made) < 0)
            return false;
    milestones reads = milestones_of(work);
    specification spec = {.step = step_towards_reads,
                          .only_reads = only_reads,
                          .recorded = recorded,
                          .context = &reads};
    spec_state_copy(&spec.initial, (gb_value[WORDS]){0}, WORDS);
    uint32_t *by_start = order_by(&recorded->calls->start, sizeof(call), recorded->count);
    search_task task = {.spec = &spec,
                        .members = by_start,
                        .count = recorded->count,
                        .quota = QUOTA_PER_CALL * recorded->count};
    check_budget own = *budget;
    bool holds = search_run(&task, &own, &(search_outcome){0}) == VERDICT_HOLDS;
    specification_free(&spec);
    free(by_start);
    free(reads.results);
    free(reads.spare);
    return holds;
}

verdict monitor_sum(const history *recorded, check_budget *budget, check_report *report) {
    summing work = {recorded, .done_at_start = allocate_large(recorded->count, sizeof(totals))};
    verdict found = sweep_calls(recorded, on_start, on_return, &work, budget, report);
    if (found == VERDICT_HOLDS && !rises_through_reads(&work, budget))
        found = VERDICT_INCONCLUSIVE;
    free(work.done_at_start);
    return found;
}
