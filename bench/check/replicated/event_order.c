#include "check/replicated/event_order.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/memory.h"
#include "refs/replicated/value_set.h"
#include "types/replicated/replica.h"

static int compare_numbers(uint64_t left, uint64_t right) {
    return (left > right) - (left < right);
}

static int by_value(const void *left, const void *right) {
    return compare_numbers(*(const gb_value *)left, *(const gb_value *)right);
}

static int by_replica_then_time(const void *left, const void *right) {
    const call *a = ((const replica_event *)left)->made, *b = ((const replica_event *)right)->made;
    if (a->thread != b->thread)
        return compare_numbers(a->thread, b->thread);
    return a->start != b->start ? compare_numbers(a->start, b->start) : (a > b) - (a < b);
}

static void gather_events(event_order *ordered) {
    const history *recorded = ordered->recorded;
    ordered->events = allocate(recorded->count + 1, sizeof *ordered->events);
    for (size_t i = 0; i < recorded->count; i++) {
        const call *made = &recorded->calls[i];
        replica_action action = action_of(ordered->kind, made->method);
        if (!action_reads(action) || !call_is_pending(made))
            ordered->events[ordered->count++] = (replica_event){.made = made, .action = action};
        ordered->updates += action_updates(action);
        ordered->messages += action_sends(action);
        ordered->op_messages += action == ACTION_SEND_UPDATES;
    }
    qsort(ordered->events, ordered->count, sizeof *ordered->events, by_replica_then_time);
    for (size_t i = 0; i < ordered->count; i++) {
        ordered->replicas +=
            i == 0 || ordered->events[i].made->thread != ordered->events[i - 1].made->thread;
        ordered->events[i].replica = ordered->replicas - 1;
    }
}

/* Leaves in `sorted` that argument of every event whose action `chosen` accepts. */
static bool sort_distinct(const event_order *ordered, bool (*chosen)(replica_action),
                          unsigned argument, gb_value *sorted, const char *what, failure *why) {
    size_t count = 0;
    for (size_t i = 0; i < ordered->count; i++)
        if (chosen(ordered->events[i].action))
            sorted[count++] = ordered->events[i].made->arguments[argument];
    qsort(sorted, count, sizeof *sorted, by_value);
    for (size_t i = 1; i < count; i++)
        if (sorted[i] == sorted[i - 1])
            return fail_with(why, "two %s %" PRIu64, what, sorted[i]);
    return true;
}

static bool check_timestamps(const event_order *ordered, gb_value *sorted, failure *why) {
    if (ordered->kind != REPLICATED_REGISTER || !ordered->updates)
        return true;
    return sort_distinct(ordered, action_updates, 1, sorted, "writes have the timestamp", why) &&
           (sorted[0] > 0 || fail_with(why, "a write has no positive timestamp"));
}

static bool number_messages(event_order *ordered, gb_value *names, failure *why) {
    if (!sort_distinct(ordered, action_sends, 0, names, "sends name message", why))
        return false;
    for (replica_event *event = ordered->events; event < ordered->events + ordered->count;
         event++) {
        if (event->action < ACTION_SEND)
            continue;
        const gb_value *name = event->made->arguments;
        const gb_value *found = bsearch(name, names, ordered->messages, sizeof *names, by_value);
        if (!found)
            return fail_with(why, "message %" PRIu64 " is received but never sent", *name);
        event->message = (size_t)(found - names);
    }
    return true;
}

/* Of the replicas' next events, the earliest that waits for no send. */
static const replica_event *take_next(const event_order *ordered, size_t *next,
                                      const replica_event *const *sends) {
    const replica_event *earliest = NULL;
    for (size_t replica = 0; replica < ordered->replicas; replica++) {
        const replica_event *head = &ordered->events[next[replica]];
        if (next[replica] == ordered->count || head->replica != replica ||
            (head->action == ACTION_RECEIVE && !sends[head->message]))
            continue;
        if (!earliest || head->made->start < earliest->made->start)
            earliest = head;
    }
    if (earliest)
        next[earliest->replica]++;
    return earliest;
}

static bool interleave(event_order *ordered, failure *why) {
    replica_event *sorted = allocate(ordered->count + 1, sizeof *ordered);
    const replica_event **sends = allocate(ordered->messages + 1, sizeof *sends);
    size_t *next = allocate(ordered->replicas + 1, sizeof *next);
    for (size_t i = ordered->count; i > 0; i--)
        next[ordered->events[i - 1].replica] = i - 1;
    bool possible = true;
    for (size_t i = 0; possible && i < ordered->count; i++) {
        const replica_event *event = take_next(ordered, next, sends);
        if (!event)
            possible = fail_with(why, "a message is received before it can have been sent");
        else if (event->action == ACTION_RECEIVE &&
                 sends[event->message]->replica == event->replica)
            possible = fail_with(why, "replica %" PRIu32 " receives its own message %" PRIu64,
                                 event->made->thread, event->made->arguments[0]);
        else if (action_sends(event->action))
            sends[event->message] = event;
        if (possible)
            sorted[i] = *event;
    }
    free(next);
    free(sends);
    free(ordered->events);
    ordered->events = sorted;
    return possible;
}

bool event_order_from_history(const history *recorded, event_order *out, failure *why) {
    *out = (event_order){.recorded = recorded, .kind = replicated_kind_of(recorded->type)};
    gather_events(out);
    if (out->count && out->events[out->count - 1].made->thread == NO_THREAD)
        return fail_with(why, "a call does not say which replica made it");
    if (out->replicas > MAX_HISTORY_REPLICAS)
        return fail_with(why, "it has %zu replicas, and the limit is %d", out->replicas,
                         MAX_HISTORY_REPLICAS);
    gb_value *scratch = allocate(out->count + 1, sizeof *scratch);
    bool possible = check_timestamps(out, scratch, why) && number_messages(out, scratch, why) &&
                    interleave(out, why);
    free(scratch);
    return possible;
}

void event_order_free(event_order *ordered) {
    free(ordered->events);
    *ordered = (event_order){0};
}

event_text event_describe(const event_order *ordered, const replica_event *event) {
    const call *made = event->made;
    char line[32] = "";
    if (made->line)
        snprintf(line, sizeof line, " (line %" PRIu32 ")", made->line);
    call_text digits;
    event_text out;
    snprintf(out.text, sizeof out.text, "%s at replica %.60s%s",
             history_call_text(ordered->recorded, made, action_reads(event->action)).text,
             thread_spelling(ordered->recorded, made->thread, &digits), line);
    return out;
}

void event_blame(const event_order *ordered, const replica_event *event, check_report *report) {
    check_report_add(report, (size_t)(event->made - ordered->recorded->calls));
}

gb_value event_result(const event_order *ordered, const replica_event *read) {
    gb_value list = read->made->result, values[sizeof list];
    if (ordered->recorded->type->methods[read->made->method].result != RESULT_LIST ||
        list & VALUE_LIST_DIGEST)
        return list;
    size_t count = 0;
    for (; list; list >>= 8)
        count = value_set_insert(values, count, list & 0xff);
    return value_set_list(values, count);
}
