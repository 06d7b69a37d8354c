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
