#include "refine/explore/testbed_judge.h"

#include <stdio.h>

#include "check/waiting.h"
#include "refine/explore/long_history.h"
#include "types/reference.h"

enum { REMEMBERED_HISTORIES = 1 << 14 };

/* Most schedules repeat a history that has already passed. */
static uint64_t passed[REMEMBERED_HISTORIES];

/* Calls that never began are left out, and the others renumbered. */
static uint64_t among(uint64_t calls, uint64_t kept) {
    uint64_t packed = 0;
    for (unsigned index = 0; kept; kept &= kept - 1, index++)
        packed |= (uint64_t)((calls & kept & -kept) != 0) << index;
    return packed;
}

static history history_of_short(const testbed *current, call *calls, uint64_t *predecessors) {
    const execution_result *ran = current->last;
    const object *native = current->subject->native;
    history recorded = {.type = native->type,
                        .reference = object_reference(native, &current->config),
                        .config = current->config,
                        .calls = calls,
                        .predecessors = predecessors};
    bool has_gaps = ran->begun & (ran->begun + 1);
    for (uint64_t rest = ran->begun; rest; rest &= rest - 1) {
        unsigned i = (unsigned)__builtin_ctzll(rest);
        const operation *made = &current->setup.client.calls[i].made;
        bool returned = current->results[i] != SEQUENTIAL_BLOCKED ||
                        (ran->returned >> i & 1 && ran->found.kind == FINDING_NONE);
        predecessors[recorded.count] =
            has_gaps ? among(ran->calls[i].predecessors, ran->begun) : ran->calls[i].predecessors;
        calls[recorded.count++] = (call){.start = ran->calls[i].start,
                                         .end = returned ? ran->calls[i].end : CALL_PENDING,
                                         .arguments = ARGUMENTS_OF(made->arguments),
                                         .result = returned ? current->results[i] : 0,
                                         .thread = ran->calls[i].thread,
                                         .method = (uint8_t)made->method};
    }
    return recorded;
}

verdict testbed_check(const testbed *current, check_report *report) {
    if (current->is_long)
        return long_history_check(current, report);
    call calls[MAX_PROGRAM_CALLS];
    uint64_t predecessors[MAX_PROGRAM_CALLS];
    history recorded = history_of_short(current, calls, predecessors);
    return check_history(&recorded, &current->subject->claimed, &(check_limits){0}, report);
}

static bool waits_after_a_failure(const testbed *current) {
    call calls[MAX_PROGRAM_CALLS];
    uint64_t predecessors[MAX_PROGRAM_CALLS];
    history recorded = history_of_short(current, calls, predecessors);
    return failures_explain_waiting(&recorded, &current->subject->claimed, &(check_limits){0});
}

static gb_value reference_result(testbed *current, unsigned thread, unsigned method_index,
                                 const gb_value *arguments) {
    return sequential_call(current->held_to, current->trail.state, thread, method_index, arguments);
}

static bool reference_agrees(testbed *current, const call *made) {
    return reference_result(current, made->thread, made->method, made->arguments) == made->result;
}

/* A long prefix gives the same results in every execution, so the reference goes through it only
 * once. */
static void make_trail(testbed *current) {
    current->held_to = object_reference(current->subject->native, &current->config);
    current->trail = trail_create(current->held_to, &current->config);
    current->trail_start = trail_save(&current->trail);
    current->prefix_matches = true;
    if (!current->is_long)
        return;
    call_reader reader = call_reader_at_start(current);
    while (reader.position < current->more.prefix.count && call_reader_next(&reader))
        current->prefix_matches &= reference_agrees(current, &reader.made);
    current->trail_start = trail_save(&current->trail);
}

/* Most executions are explained by taking the calls in the order in which they returned. */
static bool matches_order_of_returns(testbed *current) {
    const program *client = &current->setup.client;
    trail_restore(&current->trail, current->trail_start);
    if (current->is_long) {
        for (call_reader reader = call_reader_after_prefix(current); call_reader_next(&reader);)
            if (!reference_agrees(current, &reader.made))
                return false;
        return current->prefix_matches;
    }
    for (unsigned place = 0; place < client->count; place++) {
        unsigned i = current->last->return_order[place];
        const operation *made = &client->calls[i].made;
        if (current->results[i] == SEQUENTIAL_BLOCKED ||
            reference_result(current, current->callers[i], made->method, made->arguments) !=
                current->results[i])
            return false;
    }
    return true;
}

/* Names the first result that the order of returns does not give. */
static void blame_a_call(testbed *current) {
    const object_type *type = current->setup.client.type;
    trail_restore(&current->trail, (trail_mark){0, current->trail_start.offset});
    for (call_reader reader = call_reader_at_start(current); call_reader_next(&reader);) {
        const call *made = &reader.made;
        gb_value expected = reference_result(current, made->thread, made->method, made->arguments);
        if (expected == made->result)
            continue;
        operation called = {.arguments = ARGUMENTS_OF(made->arguments), .method = made->method};
        current->found.thread = made->thread;
        current->found.wrong_return = reader.position;
        snprintf(current->found.text, sizeof current->found.text,
                 "call %zu, %.100s, returns %.60s; taken in the order of their returns, the calls "
                 "make the reference %s%.60s",
                 reader.position, operation_text(type, &called).text,
                 result_text(type, made->method, made->result).text,
                 expected == SEQUENTIAL_BLOCKED ? "wait" : "give ",
                 expected == SEQUENTIAL_BLOCKED ? ""
                                                : result_text(type, made->method, expected).text);
        return;
    }
}

static uint64_t hash_of_history(const testbed *current) {
    const long_results *more = &current->more;
    uint64_t hash = current->salt;
    for (unsigned i = 0; i < current->setup.client.count; i++) {
        const explored_call *timed = &current->last->calls[i];
        hash = hash_step(hash ^ current->results[i], timed->predecessors);
        /* Its place among the unlisted calls. */
        for (size_t j = 0; j < more->unlisted_count; j++)
            hash += (uint64_t)(more->unlisted[j].end < timed->start) +
                    ((uint64_t)(timed->end < more->unlisted[j].start) << 32);
    }
    for (size_t i = 0; i < more->unlisted_count; i++)
        hash = hash_step(hash ^ more->unlisted[i].result, more->unlisted[i].thread);
    for (size_t i = 0; i < more->suffix.count; i++)
        hash = hash_step(hash, more->suffix.results[i]);
    return hash;
}

void testbed_judge(testbed *current) {
    if (!current->subject->native->reference)
        return;
    bool all_returned = current->last->return_count == current->setup.client.count;
    if (current->is_long && !all_returned) {
        execution_note_limit(LIMIT_UNJUDGED);
        return;
    }
    if (!current->held_to)
        make_trail(current);
    if ((current->linearizable || current->is_long) && all_returned &&
        matches_order_of_returns(current))
        return;
    uint64_t hash = hash_of_history(current);
    if (passed[hash % REMEMBERED_HISTORIES] == hash)
        return;
    verdict judged = testbed_check(current, NULL);
    if (judged == VERDICT_VIOLATED) {
        current->found = (finding){.kind = FINDING_WRONG_RESULT};
        if (current->is_long)
            blame_a_call(current);
    } else if (judged == VERDICT_HOLDS) {
        passed[hash % REMEMBERED_HISTORIES] = hash;
    } else if (current->is_long) {
        execution_note_limit(LIMIT_UNJUDGED);
    } else {
        current->found =
            (finding){.kind = FINDING_UNSUPPORTED, .text = "a history was too hard to check"};
    }
}

static bool an_add_failed(const testbed *current) {
    const program *client = &current->setup.client;
    const method *methods = client->type->methods;
    for (unsigned i = 0; i < client->count; i++)
        if (methods[client->calls[i].made.method].result == RESULT_BOOL && !current->results[i])
            return true;
    for (size_t i = 0; i < current->more.unlisted_count; i++)
        if (methods[current->more.unlisted[i].method].result == RESULT_BOOL &&
            !current->more.unlisted[i].result)
            return true;
    return false;
}

/* A fair lock keeps readers behind a waiting writer, though the reference would let them in. */
static bool has_shared_holders(const object_type *type) {
    for (unsigned i = 0; i < type_method_count(type); i++)
        if (type->methods[i].shares)
            return true;
    return false;
}

bool reference_waits_too(testbed *current) {
    const object *native = current->subject->native;
    const program *client = &current->setup.client;
    if (native->reference && has_shared_holders(native->type))
        return program_may_block(client, native);
    /* Under a weaker condition a call may have failed, and left a waiting one with nothing. */
    if (native->reference && current->is_long)
        return program_may_block(client, native) ||
               (!current->linearizable && native->reference->blocking_methods &&
                an_add_failed(current));
    if (native->reference && waits_after_a_failure(current))
        return true;
    /* Which methods of a user's type wait is only a guess. */
    if (!native->reference ||
        !(native->reference->blocking_methods || native->type->user_defined) ||
        (!current->reference.count && !reference_outcomes(native, client, &current->reference)))
        return false;
    for (size_t i = 0; i < current->reference.count; i++) {
        const gb_value *allowed = &current->reference.results[i * client->count];
        unsigned same = 0;
        while (same < client->count &&
               (allowed[same] == current->results[same] ||
                (!current->linearizable && allowed[same] != SEQUENTIAL_BLOCKED &&
                 current->results[same] != SEQUENTIAL_BLOCKED)))
            same++;
        if (same == client->count)
            return true;
    }
    return false;
}
