/* The search for a visibility relation. It picks each call's visible updates in execution order.
 *
 * Seeing less never binds a later call more. So a call need only choose among the updates that bear
 * on its effect or result, and sees besides just what the guarantees force on it. */
#include <stdlib.h>

#include "base/memory.h"
#include "base/random.h"
#include "check/replicated/guarantees.h"
#include "refs/replicated/value_set.h"

enum { DEAD_ENDS = 1 << 12, REMEMBERED_CHOICES = 32, STEPS_PER_CLOCK_READING = 1 << 12 };

typedef uint64_t update_set; /* bit i is the execution's i-th update */

typedef struct {
    const replica_event *event;
    unsigned number;      /* of an update */
    update_set reachable; /* what messages could have brought */
    update_set own;       /* its replica's earlier updates */
    update_set relevant;  /* what bears on its effect or result */
    update_set visible;   /* as chosen */
    update_set follows;   /* of an update: what the guarantees order before it */
} client_call;

typedef struct {
    const event_order *ordered;
    unsigned guarantees;
    client_call *calls, *updates[MAX_SEARCHED_UPDATES];
    size_t count, deepest;
    update_set *seen; /* by each replica's calls so far */
    uint64_t steps;
    check_budget *budget;
    bool gave_up;
    uint64_t dead_ends[DEAD_ENDS]; /* hashes of states from which nothing worked */
} search;

static update_set only(unsigned number) {
    return (update_set)1 << number;
}

static const client_call *first_of(const search *state, update_set updates) {
    return state->updates[__builtin_ctzll(updates)];
}

static gb_value argument(const client_call *made, unsigned index) {
    return made->event->made->arguments[index];
}

static bool cancels(const search *state, const client_call *update) {
    return state->ordered->kind == REPLICATED_MULTI_VALUE || update->event->action == ACTION_REMOVE;
}

static update_set relevant_to(const search *state, const client_call *made) {
    bool reads = action_reads(made->event->action);
    if (!reads && !cancels(state, made))
        return 0;
    if (state->ordered->kind != REPLICATED_SET || made->event->action == ACTION_READ)
        return made->reachable;
    update_set relevant = 0;
    for (update_set rest = made->reachable; rest; rest &= rest - 1) {
        const client_call *update = first_of(state, rest);
        if (argument(update, 0) == argument(made, 0) && (reads || !cancels(state, update)))
            relevant |= only(update->number);
    }
    return relevant;
}

static void gather_calls(search *state) {
    const event_order *ordered = state->ordered;
    update_set *reached = allocate(2 * ordered->replicas + ordered->messages + 1, sizeof *reached);
    update_set *own = reached + ordered->replicas, *carried = own + ordered->replicas;
    unsigned updates = 0;
    for (const replica_event *event = ordered->events; event < ordered->events + ordered->count;
         event++) {
        size_t replica = event->replica;
        if (action_sends(event->action)) {
            carried[event->message] = reached[replica];
        } else if (event->action == ACTION_RECEIVE) {
            reached[replica] |= carried[event->message];
        } else {
            client_call *made = &state->calls[state->count++];
            *made = (client_call){event, updates, reached[replica], .own = own[replica]};
            made->relevant = relevant_to(state, made);
            if (action_reads(event->action))
                continue;
            reached[replica] |= only(updates);
            own[replica] |= only(updates);
            state->updates[updates++] = made;
        }
    }
    free(reached);
}

/* The specification functions of section 3.2, on the relevant updates that a read sees. */
static gb_value specified(const search *state, replica_action action, update_set visible) {
    replicated_kind kind = state->ordered->kind;
    if (kind == REPLICATED_COUNTER)
        return (gb_value)__builtin_popcountll(visible);
    update_set surviving = visible;
    const client_call *last = NULL;
    for (update_set rest = visible; rest; rest &= rest - 1) {
        const client_call *update = first_of(state, rest);
        if (cancels(state, update))
            surviving &= ~(update->visible & update->relevant);
        if (update->event->action == ACTION_REMOVE)
            surviving &= ~only(update->number);
        if (!last || argument(update, 1) > argument(last, 1))
            last = update;
    }
    if (kind == REPLICATED_REGISTER)
        return last ? argument(last, 0) : GB_NONE;
    if (action == ACTION_CONTAINS)
        return surviving != 0;
    gb_value values[MAX_SEARCHED_UPDATES];
    size_t count = 0;
    for (; surviving; surviving &= surviving - 1)
        count = value_set_insert(values, count, argument(first_of(state, surviving), 0));
    return value_set_list(values, count);
}

/* An update follows only earlier ones, so one pass from the newest suffices. */
static update_set with_what_they_follow(const search *state, update_set visible) {
    for (update_set rest = visible; rest;) {
        unsigned newest = 63 - (unsigned)__builtin_clzll(rest);
        visible |= state->updates[newest]->follows;
        rest = visible & (only(newest) - 1);
    }
    return visible;
}

/* False if the call's result, or a write's timestamp, rules that choice out. */
static bool choose(search *state, client_call *made, update_set visible) {
    made->visible = visible;
    if (action_reads(made->event->action))
        return specified(state, made->event->action, visible & made->relevant) ==
               event_result(state->ordered, made->event);
    made->follows = state->guarantees & MONOTONIC_WRITES ? made->own : 0;
    if (state->guarantees & WRITES_FOLLOW_READS)
        made->follows |= state->seen[made->event->replica] | visible;
    if (state->ordered->kind == REPLICATED_REGISTER)
        for (update_set rest = made->follows; rest; rest &= rest - 1)
            if (argument(first_of(state, rest), 1) > argument(made, 1))
                return false;
    return true;
}

static bool out_of_budget(search *state) {
    if (++state->steps > MAX_SEARCH_STEPS ||
        (state->steps % STEPS_PER_CLOCK_READING == 0 && !budget_has_time(state->budget)))
        state->gave_up = true;
    return state->gave_up;
}

static bool includes_any(update_set visible, const update_set *others, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!(others[i] & ~visible))
            return true;
    return false;
}

static bool explain_from(search *state, size_t index, uint64_t choices);

static bool try_each_choice(search *state, size_t index, uint64_t choices) {
    client_call *made = &state->calls[index];
    bool reads = action_reads(made->event->action);
    bool remembers = state->guarantees & (MONOTONIC_READS | WRITES_FOLLOW_READS);
    update_set *seen = &state->seen[made->event->replica], before = *seen;
    update_set forced = (state->guarantees & READ_YOUR_WRITES ? made->own : 0) |
                        (state->guarantees & MONOTONIC_READS ? before : 0);
    forced = with_what_they_follow(state, forced);
    update_set open = made->relevant & ~forced, picked = 0, failed[REMEMBERED_CHOICES];
    size_t failures = 0;
    do {
        update_set visible = with_what_they_follow(state, forced | picked);
        if ((visible & open) != picked || includes_any(visible, failed, failures) ||
            !choose(state, made, visible))
            continue;
        *seen = remembers ? before | visible : 0;
        uint64_t next = choices;
        if (!reads)
            next = hash_step(hash_step(next, made->follows), visible & made->relevant);
        if (explain_from(state, index + 1, next))
            return true;
        *seen = before;
        if (reads && !remembers)
            return false;
        if (reads && failures < REMEMBERED_CHOICES)
            failed[failures++] = visible;
    } while (!out_of_budget(state) && (picked = (picked - open) & open));
    return false;
}

/* `choices` is a hash of what the updates so far chose. */
static bool explain_from(search *state, size_t index, uint64_t choices) {
    if (index == state->count)
        return true;
    if (index > state->deepest)
        state->deepest = index;
    uint64_t hash = hash_step(choices, index);
    for (size_t replica = 0; replica < state->ordered->replicas; replica++)
        hash = hash_step(hash, state->seen[replica]);
    if (state->dead_ends[hash % DEAD_ENDS] == hash)
        return false;
    if (try_each_choice(state, index, choices))
        return true;
    state->dead_ends[hash % DEAD_ENDS] = hash;
    return false;
}

static verdict report_unexplained(const search *state, check_report *report) {
    if (state->steps > MAX_SEARCH_STEPS) {
        check_report_say(report, "The search reached its limit of %d steps.", MAX_SEARCH_STEPS);
        return VERDICT_INCONCLUSIVE;
    }
    if (state->gave_up)
        return budget_give_up(state->budget, report);
    const replica_event *stuck = state->calls[state->deepest].event;
    check_report_say(report, "%s %s", event_describe(state->ordered, stuck).text,
                     action_reads(stuck->action)
                         ? "cannot be explained, with the results before it,\nby any visibility "
                           "that keeps the guarantee."
                         : "has a lower timestamp than a write that it must follow.");
    event_blame(state->ordered, stuck, report);
    return VERDICT_VIOLATED;
}

verdict search_for_guarantees(const event_order *ordered, unsigned guarantees, check_budget *budget,
                              check_report *report) {
    if (ordered->updates > MAX_SEARCHED_UPDATES || ordered->count > MAX_SEARCHED_CALLS) {
        check_report_say(report,
                         "Its deliveries do not show the guarantee, and the search for another\n"
                         "explanation takes at most %d updates and %d calls.",
                         MAX_SEARCHED_UPDATES, MAX_SEARCHED_CALLS);
        return VERDICT_INCONCLUSIVE;
    }
    search *state = allocate(1, sizeof *state);
    state->ordered = ordered;
    state->guarantees = guarantees;
    state->budget = budget;
    state->calls = allocate(ordered->count + 1, sizeof *state->calls);
    state->seen = allocate(ordered->replicas + 1, sizeof *state->seen);
    gather_calls(state);
    verdict found = explain_from(state, 0, 0) ? VERDICT_HOLDS : report_unexplained(state, report);
    free(state->seen);
    free(state->calls);
    free(state);
    return found;
}
