/* What a traced execution did, in order. A very long execution keeps the events around its
 * beginning, its end and its turning points, and counts the others in gaps. */
#pragma once

#include "explore/execution/callers.h"
#include "explore/execution/plan.h"
#include "types/type.h"

enum { UNLISTED_CALL = INT32_MAX };

typedef enum {
    EVENT_CALL,
    EVENT_RETURN,
    EVENT_HOOK, /* create, thread_start or the like begins */
    EVENT_GAP,  /* events of the thread that were not kept */
    EVENT_STEP,
    EVENT_READ,
    EVENT_WRITE,
    EVENT_ALLOCATE,
    EVENT_FREE,
} event_kind;

typedef struct {
    wide found, written;
    wide latest; /* for EVENT_STEP */
    union {
        atomic_op op;     /* likewise */
        const char *hook; /* for EVENT_HOOK */
        struct {          /* for an UNLISTED_CALL */
            operation made;
            gb_value result;
        };
        struct {
            uint64_t calls, steps;
        } skipped; /* for EVENT_GAP */
    };
    const void *pc, *address;
    const call_stack *stack; /* around `pc`; may be NULL */
    size_t size;
    size_t serial;  /* its place among all events, kept or not */
    size_t returns; /* so far, this event included */
    event_kind kind;
    unsigned thread;
    unsigned call;    /* for EVENT_CALL and EVENT_RETURN: its index in the program */
    unsigned variant; /* for EVENT_STEP */
    bool concurrent;
    bool idle;    /* a loop's third or later turn, changing nothing */
    bool pending; /* the thread never got to take the step */
} trace_event;

typedef struct {
    trace_event *events;
    size_t count, capacity;
    const call_stack *failed_in; /* may be NULL */
    /* Set before an execution, to keep the last changes to this byte, and this return, counted
     * from 1. */
    const void *focus;
    size_t focal_return;
} trace_log;

extern trace_log trace;

void trace_reset(void);
void trace_add(trace_event event);
/* These add what the running thread does. */
void trace_call(event_kind kind, unsigned call);
void trace_memory(event_kind kind, const void *address, size_t size, const void *pc);
void trace_step(const atomic_op *op, wide found, wide latest, unsigned variant);
/* A plain write is announced before it is made; this reads what it left. */
void trace_settle(void);

/* The rest do nothing in an execution that is not traced. */

/* The running thread enters "create", "thread_start" or the like; `name` is not copied. */
void trace_hook(const char *name);
/* For a call with no index in the program, such as one of a long prefix or stall. */
void trace_unlisted_call(const operation *made);
void trace_unlisted_return(const operation *made, gb_value result);
/* The running thread is about to wait for its turn at `op`, which it may never get. */
void trace_arrive(const atomic_op *op);
/* The running thread is ending the execution with a finding at `pc`. */
void trace_failure(const void *pc);

/* Takes back all that was added since the mark, such as the turns of a loop that proved endless. */
size_t trace_mark(void);
void trace_rewind(size_t mark);

static inline bool event_touches_memory(const trace_event *event) {
    return event->kind >= EVENT_STEP && event->address && !event->pending;
}

static inline bool event_writes(const trace_event *event) {
    return event->kind == EVENT_STEP ? event->op.wrote : event->kind > EVENT_READ;
}

static inline bool event_overlaps(const trace_event *event, const void *address, size_t size) {
    uintptr_t start = (uintptr_t)event->address, other = (uintptr_t)address;
    return event_touches_memory(event) && start < other + (size ? size : 1) &&
           other < start + event->size;
}
