/* The calls made on one object, and which of them came before which. */
#pragma once

#include <stdio.h>

#include "types/type.h"

#define CALL_PENDING UINT64_MAX
#define NO_THREAD UINT32_MAX /* the file does not say */

/* What a condition weaker than linearizability may grant to one call. */
typedef enum {
    LEEWAY_NONE,
    LEEWAY_NO_EFFECT, /* it gives its result on the reference, or else does nothing at all */
    LEEWAY_ANYTHING,  /* it takes effect or not, whatever the reference then answers */
} call_leeway;

typedef struct {
    uint64_t start, end; /* end is CALL_PENDING if it never returned; equal times overlap */
    gb_value arguments[MAX_ARGUMENTS];
    gb_value result; /* as the reference's apply gives it */
    uint32_t thread;
    uint32_t line; /* in the file it was read from, or 0 */
    uint8_t method;
    uint8_t leeway;       /* a call_leeway; only the general search honours it */
    uint32_t return_line; /* where a file gives the return a line of its own */
} call;

enum { MAX_ORDERED_CALLS = 64, HISTORY_CSV_VERSION = 1, CONDITION_TEXT_SIZE = 1280 };

struct value_names;

typedef struct {
    const object_type *type;
    const sequential
        *reference;   /* NULL for kv and multi-register: only check/specification.h steps them */
    gb_config config; /* for the reference */
    call *calls;      /* in any order */
    size_t count, capacity;

    /* Optional, for at most MAX_ORDERED_CALLS calls: bit i of predecessors[j] says that call i
     * precedes call j. It is transitive and replaces the timestamps, since happens-before is not an
     * order of intervals. The timestamps then only agree with it. Not owned. */
    const uint64_t *predecessors;

    struct value_names *names; /* how a file spelt its values; NULL if they are the numbers */
} history;

static inline bool call_is_pending(const call *made) {
    return made->end == CALL_PENDING;
}

static inline bool history_precedes(const history *recorded, size_t earlier, size_t later) {
    if (recorded->predecessors)
        return recorded->predecessors[later] >> earlier & 1;
    return recorded->calls[earlier].end < recorded->calls[later].start;
}

/* How many values the reference holds before it refuses one; 0 if it never does. */
static inline size_t history_bound(const history *recorded) {
    return recorded->reference && !recorded->type->user_defined ? recorded->reference->bound : 0;
}

/* Whether the reference of a container ever turns a value down. */
static inline bool history_may_refuse(const history *recorded) {
    return history_bound(recorded) || recorded->reference->closed;
}

/* Whether the method may wait on the reference. */
static inline bool history_method_waits(const history *recorded, unsigned method_index) {
    return recorded->reference && recorded->reference->blocking_methods >> method_index & 1;
}

/* Whether the call, given its result, leaves every state of the reference as it was. */
static inline bool call_only_reads(const history *recorded, const call *made) {
    const method *called = &recorded->type->methods[made->method];
    if (called->effect == EFFECT_READS)
        return !recorded->type->user_defined;
    return recorded->type->failures_change_nothing && !call_is_pending(made) && !made->result &&
           (called->effect == EFFECT_TAKES || called->result == RESULT_BOOL);
}

void history_add(history *recorded, call made);
void history_free(history *recorded);

/* Our CSV format, saying which condition `check` should apply, as --condition spells it, unless
 * that is NULL. False if the write failed. */
bool history_write_csv(const history *recorded, const char *condition, FILE *out);

/* A column per thread, with time running down; each line starts with `indent`. */
void history_print_columns(const history *recorded, const char *indent, FILE *out);

/* "put(1, 2)" or, with its result, "put(1, 2) -> empty", cut to fit and safe to print. */
call_text history_call_text(const history *recorded, const call *made, bool with_result);

/* An argument's name, or else its digits in `digits`. */
const char *argument_spelling(const history *recorded, const call *made, unsigned position,
                              call_text *digits);
/* The same for a thread, and for a call's result: "true", "empty", "[2 1]". */
const char *thread_spelling(const history *recorded, uint32_t thread, call_text *digits);
const char *result_spelling(const history *recorded, const call *made, call_text *digits);
