#pragma once

#include <stdio.h>

#include "refine/explore/report/story.h"

/* A column per thread, then the blocks and source lines that the columns mention. */
void print_interleaving(story *told, FILE *out);
