#include "refine/explore/report/story.h"

enum { MOST_MARKED_DEVIATIONS = 6, LONG_LOOP_TURNS = 64 };

static const char *const culprit_remarks[FINDING_KINDS] = {
    [FINDING_WRONG_RESULT] = "WRONG RESULT",
    [FINDING_RACE] = "DATA RACE",
    [FINDING_USE_AFTER_FREE] = "USE AFTER FREE",
    [FINDING_OUT_OF_BOUNDS] = "OUT OF BOUNDS",
    [FINDING_BAD_FREE] = "BAD FREE",
    [FINDING_LEAK] = "NEVER FREED",
    [FINDING_CRASH] = "CRASH",
    [FINDING_ASSERTION] = "ASSERTION FAILS",
    [FINDING_INVARIANT] = "INVARIANT BROKEN",
    [FINDING_DEADLOCK] = "WAITS FOR EVER",
    [FINDING_LIVELOCK] = "LOOPS FOR EVER",
    [FINDING_LOCK_MISUSE] = "LOCK MISUSED",
    [FINDING_DEAD_FRAME] = "DEAD STACK FRAME",
    [FINDING_STARVATION] = "STARVES",
    [FINDING_TIMED_OUT] = "ONLY THE TIME-OUT ENDS IT",
};

static void note(story *told, size_t index, const char *remark) {
    if (index == NO_ROW)
        return;
    told->rows[index].notable = true;
    if (!told->rows[index].remark)
        told->rows[index].remark = remark;
}

static void mark_wrong(story *told, size_t index, const char *remark) {
    note(told, index, remark ? remark : "FAILS");
    if (index != NO_ROW)
        told->rows[index].wrong = true;
}

static size_t row_of_return(const story *told, size_t number) {
    for (size_t i = told->count; i-- > 0;) {
        const trace_event *event = told->rows[i].event;
        if (event->kind == EVENT_RETURN && event->returns == number)
            return i;
    }
    return NO_ROW;
}

static void mark_stuck_threads(story *told) {
    for (size_t i = 0; i < told->count; i++) {
        const trace_event *event = told->rows[i].event;
        if (!event->pending)
            continue;
        mark_wrong(told, i,
                   told->failed->found.kind == FINDING_STARVATION ? "STARVES"
                   : event->op.kind == OP_AWAIT                   ? "WAITS FOR EVER"
                                                                  : "LOOPS FOR EVER");
        note(told, told->rows[i].source, NULL);
    }
}

/* The read of the same place, earlier in the call, that a write acts on. */
static size_t read_behind(const story *told, size_t writer) {
    const trace_event *write = told->rows[writer].event;
    size_t opener = told->rows[writer].opener;
    for (size_t i = writer; opener != NO_ROW && i-- > opener;) {
        const trace_event *event = told->rows[i].event;
        if (event->thread == write->thread && event_overlaps(event, write->address, write->size))
            return event_reads(event) && !event_writes(event) ? i : NO_ROW;
    }
    return NO_ROW;
}

static size_t first_change_between(const story *told, size_t reader, size_t writer) {
    const trace_event *read = told->rows[reader].event;
    for (size_t i = reader + 1; i < writer; i++) {
        const trace_event *event = told->rows[i].event;
        if (event->address == read->address && event->size == read->size && event_writes(event) &&
            event->kind <= EVENT_WRITE && event->written != read->found && !event_is_stale(event))
            return i;
    }
    return NO_ROW;
}

/* Both act on a value that has changed since it was read. */
static cause_kind overwrite_at(const story *told, size_t index, size_t *change) {
    const trace_event *event = told->rows[index].event;
    bool is_step = event->kind == EVENT_STEP && !event->op.label && event->op.wrote;
    bool swaps = is_step && event->op.kind == OP_CAS;
    if (!swaps && !(is_step && event->op.kind == OP_STORE) && event->kind != EVENT_WRITE)
        return CAUSE_NONE;
    size_t reader = read_behind(told, index);
    if (reader == NO_ROW || (*change = first_change_between(told, reader, index)) == NO_ROW)
        return CAUSE_NONE;
    if (!swaps)
        return CAUSE_LOST_UPDATE;
    return told->rows[reader].event->found == event->found ? CAUSE_ABA : CAUSE_NONE;
}

static cause_kind cause_at(const story *told, size_t index, size_t *partner) {
    const row *line = &told->rows[index];
    const trace_event *event = line->event;
    *partner = line->source;
    if (line->source != NO_ROW && line->source > index)
        return CAUSE_FUTURE_STORE;
    if (event_is_stale(event))
        return CAUSE_STALE;
    if (event->kind == EVENT_STEP && event->variant == VARIANT_SPURIOUS)
        return CAUSE_SPURIOUS;
    if (!event->concurrent || event->pending)
        return CAUSE_NONE;
    bool returns = line->opener != NO_ROW &&
                   told->rows[told->rows[line->opener].last].event->kind == EVENT_RETURN;
    if (line->turns >= LONG_LOOP_TURNS && event->kind == EVENT_STEP && returns) {
        *partner = NO_ROW;
        return CAUSE_LONG_LOOP;
    }
    return overwrite_at(told, index, partner);
}

/* The last step of the culprit's call after which another thread ran. */
static size_t interrupted_step(const story *told) {
    size_t opener = told->rows[told->culprit].opener;
    for (size_t i = told->culprit; opener != NO_ROW && --i > opener;)
        if (told->rows[i].opener == opener &&
            told->rows[i + 1].event->thread != told->rows[i].event->thread &&
            told->rows[i].event->kind >= EVENT_STEP)
            return i;
    return NO_ROW;
}

/* The last step of another thread's call that is under way throughout the culprit's. */
static size_t paused_step(const story *told) {
    size_t began = told->rows[told->culprit].opener;
    for (size_t i = began; began != NO_ROW && i-- > 0;) {
        const row *line = &told->rows[i];
        if (line->event->kind < EVENT_STEP || line->opener == NO_ROW ||
            told->rows[line->opener].last < told->culprit)
            continue;
        size_t next = i + 1;
        while (told->rows[next].opener != line->opener)
            next++;
        if (next > told->culprit)
            return i;
    }
    return NO_ROW;
}

/* The rarest kind wins, and then the one nearest the failure; but one stale read leads to others,
 * so of those the first. */
static void find_cause(story *told) {
    unsigned deviations = 0;
    size_t end = told->culprit == NO_ROW ? told->count : told->culprit + 1, partner;
    for (size_t i = end; i-- > 0;) {
        cause_kind kind = cause_at(told, i, &partner);
        if (kind && kind <= CAUSE_SPURIOUS && deviations++ < MOST_MARKED_DEVIATIONS)
            note(told, i, NULL);
        if (kind && (!told->caused_by || kind < told->caused_by ||
                     (kind == CAUSE_STALE && kind == told->caused_by))) {
            told->caused_by = kind;
            told->cause = i;
            told->cause_partner = partner;
        }
    }
    finding_kind found = told->failed->found.kind;
    if (told->caused_by || told->culprit == NO_ROW ||
        (found != FINDING_WRONG_RESULT && found != FINDING_ASSERTION && found != FINDING_CRASH))
        return;
    if ((told->cause = interrupted_step(told)) != NO_ROW)
        told->caused_by = CAUSE_INTERRUPTED;
    else if ((told->cause = paused_step(told)) != NO_ROW)
        told->caused_by = CAUSE_PAUSED_CALL;
}

void assign_blame(story *told, size_t wrong_return) {
    static const char *const cause_remarks[] = {
        [CAUSE_FUTURE_STORE] = "reads a later store", [CAUSE_ABA] = "ABA",
        [CAUSE_LOST_UPDATE] = "lost update",          [CAUSE_LONG_LOOP] = "last turn",
        [CAUSE_INTERRUPTED] = "pauses after this",    [CAUSE_PAUSED_CALL] = "pauses after this"};
    finding_kind kind = told->failed->found.kind;
    if (kind == FINDING_WRONG_RESULT)
        told->culprit = row_of_return(told, wrong_return);
    mark_stuck_threads(told);
    mark_wrong(told, told->culprit, culprit_remarks[kind]);
    note(told, told->counterpart, kind == FINDING_RACE ? "races with the last step" : "freed here");

    told->cause = told->cause_partner = NO_ROW;
    find_cause(told);
    note(told, told->cause, cause_remarks[told->caused_by]);
    bool is_aba = told->caused_by == CAUSE_ABA;
    if (told->cause_partner != NO_ROW && told->rows[told->cause_partner].event->concurrent)
        note(told, told->cause_partner, is_aba ? "changes it" : NULL);
    if (is_aba || told->caused_by == CAUSE_LOST_UPDATE) {
        note(told, read_behind(told, told->cause), NULL);
        note(told, told->rows[told->cause].source, is_aba ? "changes it back" : NULL);
    }
}
