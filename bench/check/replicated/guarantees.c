/* Most histories need no search: their deliveries explain the reads, and section 7 of the paper
 * says which guarantees those deliveries meet. */
#include "check/replicated/guarantees.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "check/replicated/reads.h"

enum { MOST_COUNTS = 1 << 26 };

static bool has_lamport_timestamps(const event_order *ordered) {
    gb_value *clocks = allocate(ordered->replicas + ordered->messages + 1, sizeof *clocks);
    gb_value *sent_at = clocks + ordered->replicas;
    bool rising = true;
    for (const replica_event *event = ordered->events; event < ordered->events + ordered->count;
         event++) {
        gb_value *clock = &clocks[event->replica];
        if (action_updates(event->action)) {
            rising = rising && event->made->arguments[1] > *clock;
            *clock = event->made->arguments[1];
        } else if (action_sends(event->action)) {
            sent_at[event->message] = *clock;
        } else if (event->action == ACTION_RECEIVE && *clock < sent_at[event->message]) {
            *clock = sent_at[event->message];
        }
    }
    free(clocks);
    return rising;
}

/* `own` and `after` count, for each replica, the messages of it that were sent or received. */
static bool receive_in_causal_order(size_t *own, const size_t *after, size_t sender,
                                    size_t replicas) {
    for (size_t from = 0; from < replicas; from++)
        if (from == sender ? own[from] != after[from] : own[from] < after[from])
            return false;
    own[sender]++;
    return true;
}

static bool has_causal_delivery(const event_order *ordered) {
    size_t width = ordered->replicas, rows = ordered->replicas + ordered->messages;
    if (rows > MOST_COUNTS / width)
        return false;
    size_t *counts = allocate(rows * width, sizeof *counts);
    size_t *senders = allocate(ordered->messages, sizeof *senders);
    bool causal = true;
    for (size_t i = 0; causal && i < ordered->count; i++) {
        const replica_event *event = &ordered->events[i];
        size_t *own = counts + event->replica * width;
        size_t *after = counts + (ordered->replicas + event->message) * width;
        if (action_sends(event->action)) {
            memcpy(after, own, width * sizeof *own);
            senders[event->message] = event->replica;
            own[event->replica]++;
        } else if (event->action == ACTION_RECEIVE) {
            causal = receive_in_causal_order(own, after, senders[event->message], width);
        }
    }
    free(senders);
    free(counts);
    return causal;
}

static bool deliveries_meet(const event_order *ordered, unsigned guarantees) {
    if (!(guarantees & (MONOTONIC_WRITES | WRITES_FOLLOW_READS)))
        return true;
    return (!ordered->op_messages || has_causal_delivery(ordered)) &&
           (ordered->kind != REPLICATED_REGISTER || has_lamport_timestamps(ordered));
}

verdict check_guarantees(const event_order *ordered, unsigned guarantees, check_budget *budget,
                         check_report *report) {
    if (deliveries_meet(ordered, guarantees) && check_reads(ordered, budget, NULL) == VERDICT_HOLDS)
        return VERDICT_HOLDS;
    return search_for_guarantees(ordered, guarantees, budget, report);
}
