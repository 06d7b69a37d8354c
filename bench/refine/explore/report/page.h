#pragma once

#include "base/words.h"
#include "refine/explore/report/story.h"

typedef struct {
    const char *finding, *memory_model, *sentence;
    const word_list *facts;
} page_heading;

/* One HTML file that needs no other. It holds a copy of the style and script in assets/. */
void write_page(story *told, page_heading heading, FILE *out);
