#pragma once

#include "refine/explore/report/story.h"

/* Hides all but the first and last turn of each loop. */
void fold_loops(story *told);

/* Divides the rows into passages. The middle of a long stretch of calls and the steps of calls made
 * alone are always folded. If that leaves more than a screenful, so are the rows that have least to
 * do with the failure. Notable rows never are. */
void fold_rows(story *told);
