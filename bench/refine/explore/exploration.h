/* What a whole exploration comes to, before it is put into words. */
#pragma once

#include "explore/library/library.h"
#include "refine/explore/search_plan.h"
#include "refine/mode.h"

typedef struct {
    verdict found;
    bool exhaustive;
    char summary[1024];     /* the coverage, or what was in the way */
    counterexample witness; /* of a violation */
} exploration;

/* Code with x86 assembly runs under that processor's memory model in place of c11. */
static inline const char *memory_model_name(memory_kind memory) {
    return memory == MEMORY_C11 && library.under_x86 ? "x86" : memory_names[memory];
}

/* "sc", "c11" or "sc and c11". */
static inline const char *memory_models_text(unsigned models) {
    if (models == 3)
        return library.under_x86 ? "sc and x86" : "sc and c11";
    return memory_model_name((memory_kind)(models >> 1));
}

/* Generated clients, smallest first, on every CPU. */
void explore_generated(const refine_job *job, const explored_object *subject, exploration *out);

/* The job's own client. Writes the outcome sets to `details`. */
void explore_given(const refine_job *job, const explored_object *subject, exploration *out,
                   FILE *details);
