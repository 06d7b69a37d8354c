/* Linearizability: a monitor where one applies, and otherwise a search. */
#include <stdlib.h>

#include "base/audit.h"
#include "check/container_search.h"
#include "check/monitors.h"
#include "check/search.h"
#include "check/sequence_search.h"
#include "refs/stack.h"

/* Below this the search is the quicker, though a monitor explains better. */
enum { FEW_CALLS = 10 };
enum { SHORT_HISTORY = 256, BRIEF_BYTES = 1 << 20, BRIEF_BYTES_PER_CALL = 256 };

static bool suits_a_fast_check(const history *recorded) {
    return !recorded->predecessors && recorded->type->monitor != MONITOR_NONE;
}

static verdict monitor(const history *recorded, check_budget *budget, check_report *report) {
    if (!suits_a_fast_check(recorded))
        return VERDICT_INCONCLUSIVE;
    monitor_kind kind = recorded->type->monitor;
    if (kind == MONITOR_GROWING_SET)
        return monitor_growing_set(recorded, report);
    if (!report && recorded->count < FEW_CALLS)
        return VERDICT_INCONCLUSIVE;
    if (kind == MONITOR_COUNTER)
        return monitor_counter(recorded, report);
    return (kind == MONITOR_SUM ? monitor_sum : monitor_container)(recorded, budget, report);
}

static specification specification_for(const history *recorded) {
    /* Keys are independent only under an order of intervals. */
    bool by_key = !recorded->predecessors;
    if (recorded->reference)
        return specification_of_reference(recorded, by_key);
    if (recorded->type->stepping == STEPS_SUMS)
        return specification_of_sums(recorded);
    return recorded->type->stepping == STEPS_STRINGS
               ? specification_of_strings(recorded, by_key)
               : specification_of_transactions(recorded, by_key);
}

static verdict search_generally(const history *recorded, check_budget *budget,
                                check_report *report) {
    specification spec = specification_for(recorded);
    verdict found = search_history(&spec, budget, report);
    specification_free(&spec);
    return found;
}

/* For a history that it settles at once, the general search gives the better witness. */
static verdict search_briefly(const history *recorded, const check_budget *budget,
                              check_report *report) {
    check_budget brief = *budget;
    size_t bytes = BRIEF_BYTES + BRIEF_BYTES_PER_CALL * recorded->count;
    if (bytes < brief.limits.memory_bytes)
        brief.limits.memory_bytes = bytes;
    verdict found = search_generally(recorded, &brief, report);
    if (found == VERDICT_INCONCLUSIVE && report)
        check_report_free(report);
    return found;
}

static bool has_result_of_kind(const history *recorded, result_kind kind) {
    for (const call *made = recorded->calls; made < recorded->calls + recorded->count; made++)
        if (recorded->type->methods[made->method].result == kind && !call_is_pending(made))
            return true;
    return false;
}

/* The count comes first. Where it is wrong, the search that follows the values would try every
 * order of all that came before. */
static verdict search_as_sequence(const history *recorded, check_budget *budget,
                                  check_report *report) {
    monitor_kind kind = recorded->type->monitor;
    sequence_rules rules = {.at_front = kind == MONITOR_QUEUE ? ~0U : 0, .counts_only = true};
    if (kind == MONITOR_DEQUE)
        rules.at_front = 1U << type_method_named(recorded->type, "steal");
    verdict found = search_sequence(recorded, rules, budget, report);
    rules.counts_only = false;
    if (found == VERDICT_HOLDS)
        found = search_sequence(recorded, rules, budget, report);
    return found == VERDICT_HOLDS && has_result_of_kind(recorded, RESULT_LIST)
               ? VERDICT_INCONCLUSIVE
               : found;
}

static verdict search_with_repeats(const history *recorded, check_budget *budget,
                                   check_report *report) {
    bool is_stack = recorded->type->monitor == MONITOR_STACK, ignores_calls = false;
    for (const call *made = recorded->calls; made < recorded->calls + recorded->count; made++) {
        method_effect effect = recorded->type->methods[made->method].effect;
        if (effect == EFFECT_ADDS && made->arguments[0] == GB_NONE)
            return VERDICT_INCONCLUSIVE;
        ignores_calls |= effect == EFFECT_READS && !call_is_pending(made) &&
                         !(is_stack && made->method == STACK_PEEK);
    }
    if (is_stack && ignores_calls) /* too slow to run for half an answer */
        return VERDICT_INCONCLUSIVE;
    verdict found = (is_stack ? search_stack : search_queue)(recorded, budget, report);
    return found == VERDICT_HOLDS && ignores_calls ? search_as_sequence(recorded, budget, report)
                                                   : found;
}

static verdict search_container(const history *recorded, check_budget *budget,
                                check_report *report) {
    monitor_kind kind = recorded->type->monitor;
    if (!suits_a_fast_check(recorded) || recorded->count < FEW_CALLS ||
        (kind != MONITOR_QUEUE && kind != MONITOR_STACK && kind != MONITOR_DEQUE))
        return VERDICT_INCONCLUSIVE;
    bool as_sequence = kind == MONITOR_DEQUE || history_may_refuse(recorded);
    verdict found = VERDICT_INCONCLUSIVE;
    if (!as_sequence || (report && recorded->count <= SHORT_HISTORY))
        found = search_briefly(recorded, budget, report);
    if (found != VERDICT_INCONCLUSIVE)
        return found;
    return (as_sequence ? search_as_sequence : search_with_repeats)(recorded, budget, report);
}

static bool holds_on_a_guess(const history *recorded, const check_budget *budget) {
    if (!recorded->type->user_defined || recorded->predecessors ||
        recorded->count <= MAX_ORDERED_CALLS)
        return false;
    check_budget own = *budget;
    specification spec = specification_for(recorded);
    bool holds = search_with_guesses(&spec, &own);
    specification_free(&spec);
    return holds;
}

static verdict decide(const history *recorded, check_budget *budget, check_report *report) {
    if (holds_on_a_guess(recorded, budget))
        return VERDICT_HOLDS;
    verdict found = monitor(recorded, budget, report);
    if (found == VERDICT_INCONCLUSIVE)
        found = search_container(recorded, budget, report);
    return found == VERDICT_INCONCLUSIVE ? search_generally(recorded, budget, report) : found;
}

static int by_index(const void *left, const void *right) {
    size_t a = *(const size_t *)left, b = *(const size_t *)right;
    return (a > b) - (a < b);
}

static void tidy_witness(check_report *report) {
    if (!report || !report->witness_count)
        return;
    qsort(report->witness, report->witness_count, sizeof *report->witness, by_index);
    size_t kept = 1;
    for (size_t i = 1; i < report->witness_count; i++)
        if (report->witness[i] != report->witness[kept - 1])
            report->witness[kept++] = report->witness[i];
    report->witness_count = kept;
}

verdict check_linearizable(const history *recorded, const check_limits *limits,
                           check_report *report) {
    if (!recorded->count)
        return VERDICT_HOLDS;
    if (!recorded->reference && recorded->type->description_size) {
        check_report_say(report, "The type %s has no sequential reference.", recorded->type->name);
        return VERDICT_INCONCLUSIVE;
    }
    if (recorded->type->stepping == STEPS_NOTHING && recorded->predecessors) {
        check_report_say(report, "A %s needs a history ordered by time.", recorded->type->name);
        return VERDICT_INCONCLUSIVE;
    }
    check_budget budget = budget_start(limits);
    verdict found = decide(recorded, &budget, report);
    assert(!report || found == VERDICT_HOLDS || report->reason);
    tidy_witness(report);
    assert(!report || !report->witness_count ||
           report->witness[report->witness_count - 1] < recorded->count);
    return found;
}

static verdict check(const history *recorded, const claim *claimed, const check_limits *limits,
                     check_report *report) {
    (void)claimed;
    return check_linearizable(recorded, limits, report);
}

static condition linearizable = {
    .name = "linearizable",
    .summary = "every call takes effect at one instant between its start and its end",
    .check = check,
};
REGISTER_CONDITION(linearizable);
