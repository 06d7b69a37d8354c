#pragma once

#include "base/wrap.h"
#include "refine/explore/report/story.h"

/* A result's details are printed four columns in. */
enum { REPORT_WIDTH = TERMINAL_WIDTH - 4 };

/* A column per thread, then the blocks and source lines that the columns mention. */
void print_interleaving(story *told, FILE *out);
