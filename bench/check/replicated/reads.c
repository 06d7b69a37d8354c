#include "check/replicated/reads.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/random.h"
#include "refs/replicated/event_log.h"

enum { EVENTS_PER_CLOCK_READING = 256 };

/* A whole view, or the `count` updates of one lane. */
typedef struct {
    gb_value *view;
    size_t lane;
    gb_value count;
} sent_message;

/* Returns whether to go on. */
typedef bool read_observer(event_log *log, const replica_event *read, void *context);

static void pass_message(event_log *log, const replica_event *event, sent_message *message,
                         size_t *lanes_used) {
    gb_value *view = event_log_view(log, event->replica);
    if (event->action == ACTION_SEND) {
        message->view = memcpy(allocate(log->lanes, sizeof *view), view, log->lanes * sizeof *view);
    } else if (event->action == ACTION_SEND_UPDATES) {
        message->lane = log->lane_of[event->replica];
        message->count = view[message->lane];
        log->lane_of[event->replica] = (*lanes_used)++;
    } else if (message->view) {
        event_log_deliver(log, event->replica, message->view);
    } else {
        view[message->lane] = message->count;
    }
}

static bool fits_in_memory(const event_order *ordered, check_budget *budget) {
    size_t views = ordered->replicas + ordered->messages - ordered->op_messages;
    if (ordered->kind == REPLICATED_SET || ordered->kind == REPLICATED_MULTI_VALUE)
        views += 4 * ordered->updates; /* a strand starts with room for four */
    return budget_has_memory(budget,
                             views * (ordered->replicas + ordered->op_messages) * sizeof(gb_value));
}

/* Plays the execution on the log. Inconclusive if a limit is hit, violated if `observe` stops. */
static verdict replay(const event_order *ordered, check_budget *budget, check_report *report,
                      read_observer *observe, void *context) {
    if (!ordered->count)
        return VERDICT_HOLDS;
    if (!fits_in_memory(ordered, budget))
        return budget_give_up(budget, report);
    event_log log;
    event_log_init(&log, ordered->kind, ordered->replicas,
                   ordered->replicas + ordered->op_messages);
    sent_message *messages = allocate(ordered->messages + 1, sizeof *messages);
    size_t lanes_used = ordered->replicas;
    verdict found = VERDICT_HOLDS;
    for (size_t i = 0; i < ordered->count && found == VERDICT_HOLDS; i++) {
        const replica_event *event = &ordered->events[i];
        const gb_value *arguments = event->made->arguments;
        if ((i + 1) % EVENTS_PER_CLOCK_READING == 0 && !budget_has_time(budget))
            found = budget_give_up(budget, report);
        else if (action_updates(event->action))
            event_log_update(&log, event->replica, event->action, arguments[0], arguments[1]);
        else if (!action_reads(event->action))
            pass_message(&log, event, &messages[event->message], &lanes_used);
        else if (!observe(&log, event, context))
            found = VERDICT_VIOLATED;
    }
    for (size_t i = 0; i < ordered->messages; i++)
        free(messages[i].view);
    free(messages);
    event_log_release(&log);
    return found;
}

typedef struct {
    const event_order *ordered;
    const replica_event *read;
    gb_value specified;
} last_read;

static bool compare_with_log(event_log *log, const replica_event *read, void *context) {
    last_read *last = context;
    last->read = read;
    last->specified = event_log_read(log, read->replica, read->action, read->made->arguments[0]);
    return event_result(last->ordered, read) == last->specified;
}

verdict check_reads(const event_order *ordered, check_budget *budget, check_report *report) {
    last_read last = {.ordered = ordered};
    verdict found = replay(ordered, budget, report, compare_with_log, &last);
    if (found != VERDICT_VIOLATED || !report)
        return found;
    call specified = *last.read->made;
    specified.result = last.specified;
    call_text digits;
    check_report_say(report, "%s, but the updates delivered to it give %s.",
                     event_describe(ordered, last.read).text,
                     result_spelling(ordered->recorded, &specified, &digits));
    event_blame(ordered, last.read, report);
    return found;
}

/* What a read was asked and what it could see, as a hash. */
typedef struct {
    uint64_t context;
    const replica_event *read;
} read_context;

static bool note_context(event_log *log, const replica_event *read, void *context) {
    read_context **next = context;
    uint64_t hash =
        hash_step(read->action, read->action == ACTION_CONTAINS ? read->made->arguments[0] : 0);
    for (size_t lane = 0; lane < log->lanes; lane++)
        hash = hash_step(hash, event_log_view(log, read->replica)[lane]);
    *(*next)++ = (read_context){hash, read};
    return true;
}

static int by_context(const void *left, const void *right) {
    const read_context *a = left, *b = right;
    if (a->context != b->context)
        return a->context < b->context ? -1 : 1;
    return (a->read > b->read) - (a->read < b->read);
}

static verdict report_divergence(const event_order *ordered, check_report *report,
                                 const replica_event *one, const replica_event *other) {
    check_report_say(report, "%s and %s differ,\nthough the same updates were delivered to both.",
                     event_describe(ordered, one).text, event_describe(ordered, other).text);
    event_blame(ordered, one, report);
    event_blame(ordered, other, report);
    return VERDICT_VIOLATED;
}

verdict check_convergence(const event_order *ordered, check_budget *budget, check_report *report) {
    read_context *reads = allocate(ordered->count + 1, sizeof *reads), *end = reads;
    verdict found = replay(ordered, budget, report, note_context, &end);
    qsort(reads, (size_t)(end - reads), sizeof *reads, by_context);
    for (const read_context *next = reads + 1; found == VERDICT_HOLDS && next < end; next++)
        if (next->context == next[-1].context &&
            event_result(ordered, next->read) != event_result(ordered, next[-1].read))
            found = report_divergence(ordered, report, next[-1].read, next->read);
    free(reads);
    return found;
}
