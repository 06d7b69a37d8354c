#pragma once

#include "refine/explore/report/story.h"

/* Gives each read the row of the store that it saw, and each wait that of the last change to what
 * it waits for. A read has none if it saw a first value, or if its store may lie in a gap. */
void find_sources(story *told);
