#include "report/comparison.h"

#include <stdlib.h>

void comparison_free(comparison *found) {
    free(found->changes);
    words_free(&found->broken);
    words_free(&found->warnings);
    *found = (comparison){0};
}

size_t comparison_count(const comparison *found, change_verdict verdict) {
    size_t count = 0;
    for (size_t i = 0; i < found->count; i++)
        count += found->changes[i].verdict == verdict;
    return count;
}

compare_outcome comparison_outcome(const comparison *found) {
    if (found->broken.count || comparison_count(found, CHANGE_WORSE))
        return COMPARE_REGRESSION;
    if (!found->objects || comparison_count(found, CHANGE_FEW_ROUNDS) ||
        comparison_count(found, CHANGE_NO_LOCK) || comparison_count(found, CHANGE_TOO_NOISY))
        return COMPARE_INCONCLUSIVE;
    return COMPARE_CLEAN;
}
