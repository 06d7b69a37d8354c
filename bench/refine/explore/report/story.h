/* The traced execution of a testbed that failed, arranged for a reader. The text report and the
 * page both show it. It is made by select_rows, find_sources, fold_loops, assign_blame and
 * fold_rows, in that order. */
#pragma once

#include "refine/explore/report/names.h"
#include "refine/explore/report/places.h"
#include "refine/explore/testbed.h"

#define NO_ROW SIZE_MAX

typedef struct {
    const trace_event *event;
    size_t opener; /* the call or hook that it begins or is part of */
    size_t source; /* the store that it read */
    const char *remark;
    bool wrong;   /* the step that goes wrong */
    bool notable; /* needed to understand that, so never folded */
    bool hidden;
    bool in_loop, begins_turn;
    bool in_cycle;  /* that starves a thread */
    uint64_t turns; /* where a folded loop's last turn begins: at least how many came before */

    /* Of an opener. */
    size_t last;
    bool interrupted; /* by another thread, or by the end of the execution */
} row;

/* What takes one line: a row, a call with its steps folded, or other folded rows. */
typedef enum { PASSAGE_ROW, PASSAGE_CALL, PASSAGE_FOLD } passage_kind;

typedef struct {
    passage_kind kind;
    size_t first, end;
} passage;

/* An earlier step that is known to lead to such failures. */
typedef enum {
    CAUSE_NONE,
    CAUSE_FUTURE_STORE,
    CAUSE_STALE,
    CAUSE_SPURIOUS,
    CAUSE_ABA,
    CAUSE_LOST_UPDATE,
    CAUSE_LONG_LOOP,
    CAUSE_INTERRUPTED, /* the failing call was */
    CAUSE_PAUSED_CALL, /* another was, throughout the failing one */
} cause_kind;

typedef struct {
    const testbed *failed;
    row *rows;
    size_t count, capacity;
    trace_event ending; /* stands for a failure that came before its event was traced */

    /* Each may be NO_ROW. */
    size_t culprit;
    size_t counterpart; /* the access or free that the culprit conflicts with */
    size_t cause, cause_partner;
    cause_kind caused_by;

    passage *passages;
    size_t passage_count;
    block_names names;
    place_finder places;
} story;

static inline source_place place_of_row(const story *told, size_t index) {
    return place_of_event(&told->places, told->rows[index].event);
}

static inline bool row_opens(const row *line) {
    return line->event->kind == EVENT_CALL || line->event->kind == EVENT_HOOK;
}

static inline bool event_is_stale(const trace_event *event) {
    return event->kind == EVENT_STEP && event->variant && event->variant < VARIANT_SPURIOUS &&
           op_touches_memory(&event->op);
}

static inline bool event_reads(const trace_event *event) {
    return event->kind == EVENT_READ ||
           (event->kind == EVENT_STEP && op_touches_memory(&event->op) &&
            event->op.kind != OP_STORE);
}

/* Keeps every call, atomic step, write, allocation and free, and the plain reads of what another
 * thread changed. Names the culprit and its counterpart where the finding gives them. */
void select_rows(story *told);

/* Whether another thread touches the event's memory, or writes it, while threads run together. */
bool event_is_shared(const trace_event *event, bool only_writes);

/* Gives each read the row of the store that it saw, and each wait that of the last change to what
 * it waits for. A read has none if it saw a first value, or if its store may lie in a gap. */
void find_sources(story *told);

/* Hides all but the first and last turn of each loop. */
void fold_loops(story *told);

/* Divides the rows into passages. The middle of a long stretch of calls and the steps of calls made
 * alone are always folded. If that leaves more than a screenful, so are the rows that have least to
 * do with the failure. Notable rows never are. */
void fold_rows(story *told);

/* Marks the step that goes wrong and those that lead to it. For a wrong result, `wrong_return` says
 * which of the execution's returns is to blame, counting from 1, or is 0. */
void assign_blame(story *told, size_t wrong_return);

/* One sentence that says what happened, which the caller frees. `objection` ends the part about a
 * wrong result, as in " where the reference would return 1". */
char *story_sentence(story *told, const char *objection);

/* If nothing orders a free after an access, the access may as well come second. */
static inline bool frees_too_early(const story *told) {
    return told->failed->found.kind == FINDING_RACE &&
           told->rows[told->culprit].event->kind == EVENT_FREE;
}
