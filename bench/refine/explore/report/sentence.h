#pragma once

#include "refine/explore/report/story.h"

/* One sentence that says what happened, which the caller frees. `objection` ends the part about a
 * wrong result, as in " where the reference would return 1". */
char *story_sentence(story *told, const char *objection);

/* If nothing orders a free after an access, the access may as well come second. */
static inline bool frees_too_early(const story *told) {
    return told->failed->found.kind == FINDING_RACE &&
           told->rows[told->culprit].event->kind == EVENT_FREE;
}
