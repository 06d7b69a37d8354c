/* Does a history meet a correctness condition? */
#pragma once

#include "base/failure.h"
#include "history/history.h"

typedef enum { VERDICT_HOLDS, VERDICT_VIOLATED, VERDICT_INCONCLUSIVE } verdict;

typedef struct {
    double seconds;      /* 0 is no limit */
    size_t memory_bytes; /* 0 is the default limit */
} check_limits;

/* Why a check did not hold. Start it zeroed. */
typedef struct {
    char *reason;    /* a sentence or a few lines, without a final newline */
    size_t *witness; /* indices of a few calls that show the violation; may be empty */
    size_t witness_count;
} check_report;

void check_report_free(check_report *report);

struct condition;

/* A condition, and the methods it is claimed for; the others stay linearizable. */
typedef struct {
    const struct condition *condition;
    unsigned methods; /* bit i is method i */
} claim;

typedef struct condition {
    const char *name;
    const char *summary;
    bool is_a_types_own;  /* only for a type that lists it in own_conditions */
    bool allows_failures; /* a call may give false or GB_NONE where the reference would not */
    /* Optional: false, with the reason, where the condition has no meaning. */
    bool (*applies)(const object_type *type, unsigned methods, failure *why);
    /* `report` is NULL when only the verdict is wanted, which should then be quick. */
    verdict (*check)(const history *recorded, const claim *claimed, const check_limits *limits,
                     check_report *report);
    struct condition *next;
} condition;

void condition_register(condition *added);
#define REGISTER_CONDITION(added)                                                                  \
    __attribute__((constructor)) static void register_##added(void) {                              \
        condition_register(&(added));                                                              \
    }                                                                                              \
    struct condition

/* Reads "NAME", for every method, or "METHOD[,METHOD...]=NAME". */
bool claim_parse(const char *text, const object_type *type, claim *out, failure *why);
/* What claim_parse reads. The caller frees it. */
char *claim_text(const claim *claimed, const object_type *type);
bool claim_is_linearizable(const claim *claimed);

static inline verdict check_history(const history *recorded, const claim *claimed,
                                    const check_limits *limits, check_report *report) {
    return claimed->condition->check(recorded, claimed, limits, report);
}

/* The `linearizable` condition. One that only changes which calls precede which passes a copy of
 * the history with other timestamps or `predecessors`; the witness indexes the same calls. */
verdict check_linearizable(const history *recorded, const check_limits *limits,
                           check_report *report);

/* Both do nothing if `report` is NULL. A new reason replaces, and may quote, the old one. */
__attribute__((format(printf, 2, 3))) void check_report_say(check_report *report,
                                                            const char *format, ...);
void check_report_add(check_report *report, size_t call_index);
