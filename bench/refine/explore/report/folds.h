#pragma once

#include "refine/explore/report/story.h"

/* Divides the rows into passages. The middle turns of loops, the middle of long runs of calls and
 * the steps of calls made alone are always folded. If that leaves more than a screenful, so are the
 * rows that have least to do with the failure. */
void fold_rows(story *told);
