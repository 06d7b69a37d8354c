/* What is wrong with the results of an execution. */
#pragma once

#include "base/words.h"
#include "refine/explore/testbed.h"

typedef struct {
    size_t wrong_return; /* as assign_blame takes it */
    char clause[400];    /* as story_sentence takes it */
} objection;

/* Adds the results, and why they are not allowed, to `facts`. For a long client, the finding's
 * `wrong_return` is taken as it is. */
objection object_to_results(const testbed *failed, word_list *facts);
