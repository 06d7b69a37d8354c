#pragma once

#include "explore/execution/execution.h"
#include "refine/mode.h"
#include "refine/outcomes.h"

/* The result of a call that returned, even if it has the bits of SEQUENTIAL_BLOCKED. */
call_text returned_text(const object_type *type, unsigned method_index, gb_value result);

/* Results laid out like their program: `true; { 1 || empty }`. The caller frees it. */
char *outcome_text(const object *target, const program *client, const gb_value *results);

/* The reference's outcomes of the job's client beside those `found` under each memory model. */
void print_outcome_table(const refine_job *job, const outcome_set found[MEMORY_KINDS],
                         bool complete, bool is_violated, FILE *out);
