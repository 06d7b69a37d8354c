/* A replicated history as the paper's concrete execution: one order of all calls that keeps each
 * replica's order and puts every send before its receives. Clocks of different replicas need not
 * agree. */
#pragma once

#include "check/budget.h"
#include "refs/replicated/kinds.h"

enum { MAX_HISTORY_REPLICAS = 1024 };

typedef struct {
    const call *made;
    replica_action action;
    size_t replica; /* from 0, without gaps */
    size_t message; /* of a send or receive; from 0, without gaps */
} replica_event;

typedef struct {
    const history *recorded;
    replicated_kind kind;
    replica_event *events; /* without the reads that never returned */
    size_t count, replicas, updates;
    size_t messages, op_messages; /* all, and those that carry only the sender's new updates */
} event_order;

/* False, with the reason, for a history that no store could have had. Free `out` either way. */
bool event_order_from_history(const history *recorded, event_order *out, failure *why);
void event_order_free(event_order *ordered);

/* A read's result, with a list's values in ascending order. */
gb_value event_result(const event_order *ordered, const replica_event *read);

/* "read() -> 2 at replica 1 (line 7)" and the like. */
typedef struct {
    char text[256];
} event_text;

event_text event_describe(const event_order *ordered, const replica_event *event);

/* Adds the event to the witness, if there is a report. */
void event_blame(const event_order *ordered, const replica_event *event, check_report *report);
