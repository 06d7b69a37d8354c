#pragma once

#include "refine/explore/report/story.h"

/* Marks the step that goes wrong and those that lead to it. For a wrong result, `wrong_call` is the
 * index in the program of the call to blame, or UNLISTED_CALL for the last to return. */
void assign_blame(story *told, unsigned wrong_call);
