/* Pieces that several conditions share. */
#pragma once

#include "check/budget.h"

static inline uint64_t call_bit(size_t index) {
    return (uint64_t)1 << index;
}

/* Whether the claim is a bare NAME. */
static inline bool names_every_method(const object_type *type, unsigned methods) {
    return methods == (1U << type_method_count(type)) - 1;
}

/* Whether it returned false or GB_NONE. */
static inline bool call_failed(const history *recorded, const call *made) {
    return !call_is_pending(made) && !made->result &&
           method_can_fail(&recorded->type->methods[made->method]);
}

/* For each call, whether it overlaps another. The caller frees it. */
bool *overlapping_calls(const history *recorded);

/* That fraction of the time that is left. */
check_limits budget_share(const check_budget *budget, double fraction);

/* Cheap enough for every step of a search that holds `bytes`; it reads the clock now and then. */
bool budget_allows_step(check_budget *budget, size_t *steps, size_t bytes);

static inline bool budget_is_spent(const check_budget *budget) {
    return budget->out_of_time || budget->out_of_memory;
}

/* For a condition's `applies`. */
bool condition_needs_one_copy(const char *name, const object_type *type, failure *why);

/* Meets the starts and the returns in the order of their timestamps, starts first on a tie, up to
 * the last return. A step that finds a violation reports it and returns false. */
typedef bool sweep_step(void *context, uint32_t index, check_report *report);
verdict sweep_calls(const history *recorded, sweep_step *on_start, sweep_step *on_return,
                    void *context, check_budget *budget, check_report *report);

/* Adds a call and the first few that overlap it to the witness. */
void report_call_and_overlaps(const history *recorded, size_t index, check_report *report);

/* The `quiescent` condition, for the methods in the mask. */
verdict check_quiescent(const history *recorded, unsigned methods, const check_limits *limits,
                        check_report *report);
