/* What the general search is asked, and the moves of which its answer is made. */
#pragma once

#include "check/specification.h"

typedef struct {
    specification *spec;
    const uint32_t *members; /* indices of calls, by rising start */
    size_t count;

    /* The rest is optional. */
    const spec_state *initial; /* in place of the specification's */
    const bool *excused;       /* per member: it may give any result, or have no effect */
    uint64_t goal;             /* calls that end at this time or later need not be placed */
    uint64_t quota;            /* of work, roughly in steps; running out is inconclusive */
    bool repeat_optional;      /* pending and excused calls may take effect again and again */

    /* Rules out orders on a guess, so a search with it can only show that the history holds. */
    bool (*goes_first)(const void *guess, const call *one, const call *other);
    const void *guess;
} search_task;

typedef struct {
    uint32_t member, choice;
} search_move;

static inline const call *search_member(const search_task *task, size_t member) {
    return &task->spec->recorded->calls[task->members[member]];
}
