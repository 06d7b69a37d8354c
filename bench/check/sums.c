/* Jepsen's counter: `add` takes an amount of either sign, and `read` gives the sum.
 *
 * Which additions a read saw is a subset-sum problem, so the verdict is the general search's. The
 * monitor first looks for a read outside the range that any subset could give. */
#include <inttypes.h>
#include <stdlib.h>

#include "base/large.h"

#include "check/conditions/common.h"
#include "check/monitors.h"
#include "check/specification.h"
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
    (void)self;
    return made->method == JEPSEN_READ;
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
    summing *run = context;
    const call *made = &run->recorded->calls[index];
    run->done_at_start[index] = run->done;
    if (made->method == JEPSEN_ADD)
        count_in(&run->begun, amount_of(run->recorded, made));
    return true;
}

static bool on_return(void *context, uint32_t index, check_report *report) {
    summing *run = context;
    const call *made = &run->recorded->calls[index];
    int64_t amount = amount_of(run->recorded, made);
    if (made->method == JEPSEN_ADD) {
        count_in(&run->done, amount);
        run->last_add = index + 1;
        return true;
    }
    int64_t least = run->done_at_start[index].rises + run->begun.falls;
    int64_t most = run->done_at_start[index].falls + run->begun.rises;
    if (least <= amount && amount <= most)
        return true;
    check_report_say(report, "%s, but throughout that call the sum was at %s %" PRId64 ".",
                     history_call_text(run->recorded, made, true).text,
                     amount < least ? "least" : "most", amount < least ? least : most);
    check_report_add(report, index);
    if (run->last_add)
        check_report_add(report, run->last_add - 1);
    return false;
}

verdict monitor_sum(const history *recorded, check_budget *budget, check_report *report) {
    summing run = {recorded, .done_at_start = allocate_large(recorded->count, sizeof(totals))};
    verdict found = sweep_calls(recorded, on_start, on_return, &run, budget, report);
    free(run.done_at_start);
    return found == VERDICT_VIOLATED ? found : VERDICT_INCONCLUSIVE;
}
