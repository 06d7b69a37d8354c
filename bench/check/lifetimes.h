/* A queue's or a stack's history, value by value. A value is surely held strictly between the end
 * of the call that added it and the start of the call that took it. */
#pragma once

#include "check/budget.h"
#include "check/index_list.h"

#define NEVER CALL_PENDING

typedef struct {
    uint64_t add_start, add_end, take_start, take_end; /* a leftover is taken at NEVER */
    uint32_t add, take;                                /* indices of calls */
} lifetime;

typedef struct {
    const history *recorded;
    lifetime *values; /* by rising add_end */
    size_t count;
    index_list empties;       /* removals that found nothing */
    index_list pending_takes; /* by rising start */
} lifetimes;

/* For audits: what the comments above promise, and that no value is taken before it is added. */
bool lifetimes_are_in_order(const lifetimes *all);

/* Exact when values are distinct, and inconclusive only if the budget ends. They may change the
 * values. */
typedef verdict lifetime_monitor(lifetimes *all, check_budget *budget, check_report *report);
lifetime_monitor monitor_queue, monitor_stack;

/* Gives the earliest pending removals to the earliest leftovers, as suits a queue. */
void lifetimes_hand_out_pending_takes(lifetimes *all);

/* An empty removal during which some value was always held, or NO_CALL. `chain` gets a few values
 * that cover it between them. */
uint32_t lifetimes_find_false_empty(const lifetimes *all, index_list *chain);

/* The fewest values, skipping those flagged in `gone`, that are held from just after `from` until
 * at least `until`. There must be such. */
void lifetimes_chain(const lifetimes *all, const bool *gone, uint64_t from, uint64_t until,
                     index_list *chain);

void lifetimes_report_values(const lifetimes *all, const index_list *values, check_report *report);
void lifetimes_say_false_empty(const lifetimes *all, const index_list *chain, check_report *report);
/* The call that added a value, as in "enqueue(3)". */
call_text lifetime_text(const lifetimes *all, size_t value);

/* Whether the lifetimes can be made to nest, as a stack's do. If not, `chain` gets some that
 * cannot: each is held until after the next is, and none can be at the bottom of the rest. */
bool lifetimes_nest(const lifetimes *all, index_list *chain);

/* Largest first. `next_peek` is as in peeks.h, or NULL if there is no peek. Exact when values are
 * distinct and no removal is pending. Equal values are ranked by their place in all->values. */
verdict monitor_priority_queue(const lifetimes *all, const uint32_t *next_peek,
                               check_report *report);
